"""Change a profile's store: put slots in, follow corrections, and let old data age."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.corrections import Adjustment, Corrections
from noisemon.science.stack import Sums
from noisemon.store.stacks import Stacks, Tier
from noisemon.store.sum_files import MOST_TERMS, SumFiles
from noisemon.store.tables import Home, Table, Time
from noisemon.store.terms import Term
from noisemon.times import DAY, floor_to, from_datetime, to_datetime

_TIMELESS = 0, 0
"""The span under which the total and the reference are kept."""


class CoverageRow(NamedTuple):
    """One station in one slot. `note` says why it gave no more."""

    station: str
    start: Time
    end: Time
    sensor: str
    used_s: float
    note: str | None


COVERAGE = Table(
    "coverage",
    ("How much of each slot each station gave to the correlations, and why not more."),
    CoverageRow,
    key=("start", "station"),
    span=("start", "end"),
    home=Home.STACKS,
)


@dataclass(frozen=True)
class SlotResult:
    """New sums for the `redone` pairs of a slot, in any number of blocks.

    A redone pair that is in none of them has no data. `signatures` and `last_pair` say what the
    slot was computed from, as in `Stacks.signatures`.
    """

    start_ns: int
    redone: Array
    sums: Sequence[Sums]
    signatures: Array
    last_pair: int
    coverage: list[tuple[str, str, float, str | None]] = field(default_factory=list)
    """Station, sensor, seconds used, and a note."""


class Stacker:
    """The one writer of a store. The caller holds the lock that makes it so."""

    def __init__(self, stacks: Stacks, reference_days: int) -> None:
        self.stacks, self.db, self.reference_days = stacks, stacks.db, reference_days
        self.files = SumFiles(stacks)

    def commit(self, results: Sequence[SlotResult], corrections: Corrections) -> None:
        """Store slots of one day and update every sum that they are in, all or nothing."""
        with self.files.transaction():
            self._change_day([r for r in results if len(r.redone)], corrections)
            for result in results:
                self._record(result)

    def follow(self, corrections: Corrections) -> None:
        """Stack again those kept slots whose stations' corrections have changed."""
        starts = [s for (s,) in self.db.tuples("select start from sums where tier = 'slot'")]
        stale = [
            s for s in starts if self.stacks.wanted(corrections, s) != self.stacks.adjustments(s)
        ]
        none = self.stacks.empty.pair_ids
        for _, slots in groupby(sorted(stale), key=lambda start: floor_to(start, DAY)):
            results = [SlotResult(start, none, (), none, 0) for start in slots]
            with self.files.transaction():
                for first in range(0, len(results), MOST_TERMS):
                    self._change_day(results[first : first + MOST_TERMS], corrections)

    def age(self, slots_before_ns: int, days_before_ns: int) -> None:
        """Drop old days' slots, and merge older days into months. Unfinished days are spared."""
        sql = "select start from sums where tier = ? and start < ?"
        for tier, before_ns in (("slot", slots_before_ns), ("day", days_before_ns)):
            starts = self.db.tuples(sql, tier, floor_to(before_ns, DAY))
            for day in sorted({floor_to(start, DAY) for (start,) in starts}):
                if not self.db.value(
                    "select 1 from todo where start - ? between 0 and ?", day, DAY - 1
                ):
                    with self.files.transaction():
                        self._age_day(day, merge=tier == "day")

    def discard(self, damaged: Sequence[tuple[Tier, int]]) -> None:
        """Drop damaged sums, list what must be computed again, and add up the rest anew."""
        stacks, files = self.stacks, self.files
        with files.transaction():
            for day in {day for tier, start in damaged for day in self._drop(tier, start)}:
                slots = stacks.pieces("slot", day, day + DAY)
                terms = (stacks.adjusted(s.sums, stacks.adjustments(s.start_ns)) for s in slots)
                files.save("day", (day, day + DAY), terms)
            pieces = chain(stacks.pieces("month"), stacks.pieces("day"))
            files.save("total", _TIMELESS, (Term.of(piece.sums) for piece in pieces))
            spans = self.db.tuples(
                "select reference_start, reference_end, json_group_array(id) from links"
                " where reference_start is not null group by 1, 2"
            )
            groups = (each for a, b, ids in spans for each in stacks.terms(a, b, json.loads(ids)))
            files.save("reference", _TIMELESS, chain.from_iterable(groups))

    def _drop(self, tier: Tier, start: int) -> list[int]:
        """Returns the day, if it must be added up again from its slots."""
        stacks = self.stacks
        end = self.db.value("select end from sums where tier = ? and start = ?", tier, start)
        from_slots = tier == "slot" or (tier == "day" and not stacks.age_of(start))
        self.files.drop(tier, start)
        if tier == "slot":
            self._forget(start, end)
        for day in range(start, end, DAY) if tier in ("day", "month") else ():
            if stacks.age_of(day) == ("merged" if tier == "month" else "sealed"):
                self._forget(day, day + DAY)
                self.files.drop("day", day)
                self.db.run("delete from aged_days where start = ?", day)
        return [floor_to(start, DAY)] * from_slots

    def _forget(self, start: int, end: int) -> None:
        span = "start >= ? and start < ?"
        self.db.run(f"insert or ignore into todo select start from ledger where {span}", start, end)
        self.db.run(f"update ledger set signatures = x'', last_pair = 0 where {span}", start, end)

    def _age_day(self, day: int, merge: bool) -> None:
        for start in range(day, day + DAY, self.stacks.slot_ns):
            self.files.drop("slot", start)
        COVERAGE.delete(self.db, "start >= ? and start < ?", day, day + DAY)
        self.db.run("insert or replace into aged_days values (?, ?)", day, merge)
        if merge:
            first = from_datetime(to_datetime(day).replace(day=1))
            following = from_datetime(to_datetime(first + 31 * DAY).replace(day=1))
            parts = self.stacks.load("month", first), self.stacks.load("day", day)
            self.files.save("month", (first, following), map(Term.of, parts))
            self.files.drop("day", day)

    def _change_day(self, results: Sequence[SlotResult], corrections: Corrections) -> None:
        if not results:
            return
        stacks, day = self.stacks, floor_to(results[0].start_ns, DAY)
        before, aged = stacks.load("day", day), stacks.age_of(day)
        added, removed = [Term.of(before)], []
        if aged:  # its slots are gone, so the results cover the whole day
            removed.append(Term.of(before, np.concatenate([result.redone for result in results])))
        for result in results:
            wanted = stacks.wanted(corrections, result.start_ns)
            if aged:
                blocks = [stacks.adjusted(sums, wanted) for sums in result.sums]
                added += blocks if len(blocks) < 2 else [Term.of(self.files.spool(blocks))]
            else:
                new, old = self._change_slot(result, wanted)
                added.append(new)
                removed.append(old)
        after = self.files.save("day", (day, day + DAY), added, removed)
        self.files.save(
            "total", _TIMELESS, map(Term.of, (stacks.total(), after)), [Term.of(before)]
        )
        self._change_reference(day, after, before)

    def _change_slot(self, result: SlotResult, wanted: dict[str, Adjustment]) -> tuple[Term, Term]:
        """Store the slot, and return what to add to its day and what to take from it."""
        stacks, start = self.stacks, result.start_ns
        old = new = stacks.load("slot", start)
        if len(result.redone):
            kept = Term(old, np.flatnonzero(~np.isin(old.pair_ids, result.redone)))
            span = start, start + stacks.slot_ns
            new = self.files.save("slot", span, [kept, *map(Term.of, result.sums)])
        applied = stacks.adjustments(start)
        moved = {s for s in applied.keys() | wanted.keys() if applied.get(s) != wanted.get(s)}
        affected = np.append(result.redone, stacks.pairs.ids[stacks.pairs.touching(moved)])
        self.db.run(
            "insert into ledger (start, adjustments) values (?, ?)"
            " on conflict do update set adjustments = excluded.adjustments",
            *(start, json.dumps(wanted)),
        )
        return stacks.adjusted(new, wanted, affected), stacks.adjusted(old, applied, affected)

    def _change_reference(self, day: int, after: Sums, before: Sums) -> None:
        """A pair's reference covers a fixed number of days from its first, which may move back."""
        stacks, end = self.stacks, day + self.reference_days * DAY
        sql = "select id, reference_start is null from links where coalesce(reference_start > ?, 1)"
        ids, fresh = np.array(self.db.tuples(sql, day), np.int64).reshape(-1, 2).T
        here = np.isin(ids, after.pair_ids)
        self.db.run_many(
            "update links set reference_start = ?, reference_end = ? where id = ?",
            [(day, end, pair) for pair in ids[here].tolist()],
        )
        sql = "select id from links where reference_start <= ? and ? < reference_end"
        moved = ids[here & (fresh == 0)]
        inside = np.setdiff1d(np.array(self.db.tuples(sql, day, day), np.int64), moved)
        reference = stacks.reference()
        added, removed = [Term.of(after, inside)], [Term.of(before, inside)]
        if len(moved):
            added += [Term.of(piece.sums, moved) for piece in stacks.pieces("day", day, end)]
            removed.append(Term.of(reference, moved))
        if any(map(len, added + removed)):
            self.files.save("reference", _TIMELESS, [Term.of(reference), *added], removed)

    def _record(self, result: SlotResult) -> None:
        start, stations = result.start_ns, int(np.count_nonzero(result.signatures))
        self.db.run("delete from todo where start = ?", start)
        if stations:
            self.db.run(
                "insert into ledger (start, stations, step, signatures, last_pair)"
                " values (?1, ?2, ?3, ?4, ?5) on conflict do update set stations = ?2,"
                " step = max(coalesce(step, 0), ?3), signatures = ?4, last_pair = ?5",
                *(start, stations, self._is_step(start, stations)),
                *(result.signatures.astype("<u8").tobytes(), result.last_pair),
            )
        if not self.stacks.age_of(floor_to(start, DAY)):
            end = start + self.stacks.slot_ns
            COVERAGE.put_tuples(self.db, [(s, start, end, *rest) for s, *rest in result.coverage])

    def _is_step(self, start: int, stations: int) -> bool:
        """Whether the network's data time passes through this slot.

        One station carries time forward only without a break. After a break of over a day it
        takes most of the network, or a day of data, since a few stations may share a wild date.
        """
        sql = "select start, stations from ledger where step and start < ? order by 1 desc limit 1"
        previous, before = next(iter(self.db.tuples(sql, start)), (None, 0))
        if stations < 2:
            return previous == start - self.stacks.slot_ns or not len(self.stacks.pairs)
        if previous is None or start - previous <= DAY or 2 * stations > before:
            return True
        return bool(self.db.value("select stations > 1 from ledger where start = ?", start - DAY))
