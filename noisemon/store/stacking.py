"""Change a profile's store: put slots in, follow corrections, and let old data age."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.corrections import Adjustment, Corrections
from noisemon.science.stack import Sums
from noisemon.store.conditions import col
from noisemon.store.ledger import Ledger
from noisemon.store.references import update_reference
from noisemon.store.selection import Selection
from noisemon.store.stack_catalogue import TIMELESS, DayAge, Tier
from noisemon.store.stacks import LONGEST_MONTH_NS, Stacks
from noisemon.store.sum_files import MOST_TERMS, SumFiles
from noisemon.store.tables import Home, Table, Time
from noisemon.store.terms import Term
from noisemon.times import DAY, floor_to, from_datetime, to_datetime


class CoverageRow(NamedTuple):
    """What one station gave to one slot."""

    station: str
    start: Time
    end: Time
    sensor: str
    """Like NET.STA.00.BH. It is empty if no sensor could be chosen."""
    used_s: float
    note: str | None
    """Why it gave no more."""


COVERAGE = Table(
    "coverage",
    "How much of each slot each station gave to the correlations, and why not more.",
    CoverageRow,
    key=("start", "station"),
    span=("start", "end"),
    home=Home.STACKS,
)


@dataclass(frozen=True)
class SlotResult:
    """New sums for some pairs of a slot."""

    start_ns: int
    redone: Array
    """The ids of the pairs that were computed. One that is in none of the `sums` has no data."""
    sums: Sequence[Sums]
    """Any number of blocks, no two of which share a pair."""
    signatures: Array
    """With `last_pair`, what the slot was computed from, as in `Stacks.signatures`."""
    last_pair: int
    coverage: list[CoverageRow] = field(default_factory=list)


class _Change(NamedTuple):
    """What is to be added to a day's sum, and what taken from it."""

    added: list[Term]
    removed: list[Term]


class Stacker:
    """The one writer of a store. The caller holds the lock that makes it so."""

    def __init__(self, stacks: Stacks, reference_days: int) -> None:
        self.stacks = stacks
        self.reference_days = reference_days
        self.files = SumFiles(stacks)
        self.ledger = Ledger(stacks)
        self._coverage = Selection(COVERAGE, stacks.db)

    def commit(self, results: Sequence[SlotResult], corrections: Corrections) -> None:
        """Store slots of one day and update every sum that they are in, all or nothing."""
        changed = [result for result in results if len(result.redone)]
        with self.files.transaction():
            if changed:
                self._change_day(changed, corrections)
            for result in results:
                self.ledger.record(result.start_ns, result.signatures, result.last_pair)
                if not self.stacks.age_of(_midnight(result.start_ns)):
                    self._coverage.put_plain(result.coverage)

    def follow(self, corrections: Corrections) -> None:
        """Stack again those kept slots whose stations' corrections have changed."""
        stacks = self.stacks
        stale = [
            start_ns
            for start_ns, _ in stacks.spans_starting("slot")
            if stacks.wanted(corrections, start_ns) != stacks.adjustments(start_ns)
        ]
        nothing = stacks.empty.pair_ids
        for _, starts in groupby(stale, key=_midnight):
            # A result that redoes no pair only brings its slot's adjustments up to date.
            results = [
                SlotResult(start_ns, redone=nothing, sums=(), signatures=nothing, last_pair=0)
                for start_ns in starts
            ]
            with self.files.transaction():
                for first in range(0, len(results), MOST_TERMS):
                    self._change_day(results[first : first + MOST_TERMS], corrections)

    def _change_day(self, results: Sequence[SlotResult], corrections: Corrections) -> None:
        """Bring results into the sum of their day, and the change into the total and reference."""
        day_ns = _midnight(results[0].start_ns)
        before = self.stacks.load("day", day_ns)
        if self.stacks.age_of(day_ns):
            added, removed = self._replace_in_aged_day(before, results, corrections)
        else:
            added, removed = self._replace_slots(results, corrections)
        after = self.files.save("day", (day_ns, day_ns + DAY), [Term.of(before), *added], removed)
        total = self.stacks.total()
        self.files.save("total", TIMELESS, [Term.of(total), Term.of(after)], [Term.of(before)])
        update_reference(self.files, day_ns, self.reference_days * DAY, before, after)

    def _replace_in_aged_day(
        self, day: Sums, results: Sequence[SlotResult], corrections: Corrections
    ) -> _Change:
        """The day's slots are gone, so the results cover all of it, and replace their pairs."""
        added = []
        for result in results:
            wanted = self.stacks.wanted(corrections, result.start_ns)
            blocks = [self.stacks.adjusted(sums, wanted) for sums in result.sums]
            if len(blocks) > 1:
                blocks = [Term.of(self.files.spool(blocks))]
            added += blocks
        redone = np.concatenate([result.redone for result in results])
        return _Change(added, removed=[Term.of(day, redone)])

    def _replace_slots(self, results: Sequence[SlotResult], corrections: Corrections) -> _Change:
        """Store the slots. Each leaves its day as it once went in, and goes in as it is now."""
        stacks = self.stacks
        change = _Change(added=[], removed=[])
        for result in results:
            old = stacks.load("slot", result.start_ns)
            new = self._save_slot(old, result) if len(result.redone) else old
            applied = stacks.adjustments(result.start_ns)
            wanted = stacks.wanted(corrections, result.start_ns)
            self.ledger.record_adjustments(result.start_ns, wanted)
            affected = np.append(result.redone, self._readjusted_pairs(applied, wanted))
            change.added.append(stacks.adjusted(new, wanted, affected))
            change.removed.append(stacks.adjusted(old, applied, affected))
        return change

    def _save_slot(self, old: Sums, result: SlotResult) -> Sums:
        kept_rows = np.flatnonzero(~np.isin(old.pair_ids, result.redone))
        terms = [Term(old, kept_rows), *map(Term.of, result.sums)]
        span_ns = (result.start_ns, result.start_ns + self.stacks.slot_ns)
        return self.files.save("slot", span_ns, terms)

    def _readjusted_pairs(
        self, applied: dict[str, Adjustment], wanted: dict[str, Adjustment]
    ) -> Array:
        """The ids of the pairs with a station whose adjustment is to change."""
        adjusted = applied.keys() | wanted.keys()
        changed = {station for station in adjusted if applied.get(station) != wanted.get(station)}
        pairs = self.stacks.pairs
        return np.asarray(pairs.ids[pairs.touching(changed)])

    def age(self, slots_before_ns: int, days_before_ns: int) -> None:
        """Drop old days' slots, and merge older days into months. Unfinished days are spared."""
        for day_ns in self._finished_days("slot", slots_before_ns):
            with self.files.transaction():
                self._drop_slots(day_ns)
                self.ledger.set_age(day_ns, DayAge.SEALED)
        for day_ns in self._finished_days("day", days_before_ns):
            with self.files.transaction():
                self._drop_slots(day_ns)
                self.ledger.set_age(day_ns, DayAge.MERGED)
                self._merge_into_month(day_ns)

    def _finished_days(self, tier: Tier, before_ns: int) -> list[int]:
        """The days that ended by that time, have sums of the tier, and have no slot that waits."""
        spans = self.stacks.spans_starting(tier, last_ns=_midnight(before_ns) - 1)
        days = sorted({_midnight(start_ns) for start_ns, _ in spans})
        return [day_ns for day_ns in days if not self.stacks.waiting(day_ns, day_ns + DAY - 1)]

    def _drop_slots(self, day_ns: int) -> None:
        for start_ns in range(day_ns, day_ns + DAY, self.stacks.slot_ns):
            self.files.drop("slot", start_ns)
        self._coverage.where(col("start") >= day_ns, col("start") < day_ns + DAY).delete()

    def _merge_into_month(self, day_ns: int) -> None:
        start_ns = _start_of_month(day_ns)
        end_ns = _start_of_month(start_ns + LONGEST_MONTH_NS)
        month = self.stacks.load("month", start_ns)
        day = self.stacks.load("day", day_ns)
        self.files.save("month", (start_ns, end_ns), [Term.of(month), Term.of(day)])
        self.files.drop("day", day_ns)


def _midnight(time_ns: int) -> int:
    return floor_to(time_ns, DAY)


def _start_of_month(midnight_ns: int) -> int:
    return from_datetime(to_datetime(midnight_ns).replace(day=1))
