"""Take damaged sums out of a store, and make the rest agree with each other again."""

from collections.abc import Iterable
from itertools import chain

from noisemon.store.ledger import Ledger
from noisemon.store.references import reference_terms
from noisemon.store.stack_catalogue import TIMELESS, DayAge, SumEntry
from noisemon.store.stacks import Stacks
from noisemon.store.sum_files import SumFiles
from noisemon.store.terms import Term
from noisemon.times import DAY, floor_to


def discard(stacks: Stacks, damaged: Iterable[SumEntry]) -> None:
    """Drop damaged sums, list what must be computed again, and add up the rest anew.

    The caller holds the lock that makes it the store's one writer.
    """
    files = SumFiles(stacks)
    with files.transaction():
        days_to_add_up = set()
        for entry in damaged:
            if _is_made_good_by_slots(stacks, entry):
                days_to_add_up.add(floor_to(entry.start_ns, DAY))
            _drop(files, entry)
        for day_ns in days_to_add_up:
            _add_up_day(files, day_ns)
        pieces = chain(stacks.pieces("month"), stacks.pieces("day"))
        files.save("total", TIMELESS, (Term.of(piece.sums) for piece in pieces))
        files.save("reference", TIMELESS, reference_terms(stacks))


def _is_made_good_by_slots(stacks: Stacks, entry: SumEntry) -> bool:
    """Whether it is a slot, or a day that still has its slots."""
    if entry.tier == "day":
        return stacks.age_of(entry.start_ns) is DayAge.FRESH
    return entry.tier == "slot"


def _drop(files: SumFiles, entry: SumEntry) -> None:
    """Drop a sum, and list again the slots whose data were nowhere else."""
    stacks = files.stacks
    ledger = Ledger(stacks)
    files.drop(entry.tier, entry.start_ns)
    if entry.tier == "slot":
        ledger.forget(entry.start_ns, entry.end_ns)
    elif entry.tier in ("day", "month"):
        lost_age = DayAge.MERGED if entry.tier == "month" else DayAge.SEALED
        for day_ns in range(entry.start_ns, entry.end_ns, DAY):
            if stacks.age_of(day_ns) is lost_age:
                ledger.forget(day_ns, day_ns + DAY)
                files.drop("day", day_ns)
                ledger.set_age(day_ns, DayAge.FRESH)


def _add_up_day(files: SumFiles, day_ns: int) -> None:
    stacks = files.stacks
    span_ns = (day_ns, day_ns + DAY)
    slots = stacks.pieces("slot", *span_ns)
    terms = (stacks.adjusted(slot.sums, stacks.adjustments(slot.start_ns)) for slot in slots)
    files.save("day", span_ns, terms)
