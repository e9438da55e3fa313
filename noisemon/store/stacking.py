"""Change a profile's store: put slots in, follow corrections, and let old data age."""

import json
import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import reduce
from itertools import groupby

import numpy as np
from numpy.typing import DTypeLike

from noisemon.science.arrays import Array
from noisemon.science.corrections import Adjustment, Corrections
from noisemon.science.stack import Sums, combine
from noisemon.store.arrays import write_arrays
from noisemon.store.stacks import Stacks, Tier
from noisemon.store.tables import Table, Time
from noisemon.times import DAY, floor_to, from_datetime, to_datetime

COVERAGE = Table(
    "coverage",
    "How much of each slot each station gave to the correlations, and why not more.",
    {"station": str, "start": Time, "end": Time, "sensor": str, "used_s": float, "note": str},
    key=("start", "station"),
    span=("start", "end"),
    home="stacks",
)


@dataclass(frozen=True)
class SlotResult:
    """New sums for the `redone` pairs of a slot. A redone pair that is not in `sums` has no data.

    `signatures` and `last_pair` say what it was computed from, as in `Stacks.signatures`.
    """

    start_ns: int
    redone: Array
    sums: Sums
    signatures: Array
    last_pair: int
    coverage: list[tuple[str, str, float, str | None]] = field(default_factory=list)
    """Station, sensor, seconds used, and a note."""


class Stacker:
    """The one writer of a store. The caller holds the lock that makes it so."""

    def __init__(self, stacks: Stacks, reference_days: int) -> None:
        self.stacks, self.db, self.reference_days = stacks, stacks.db, reference_days
        self._touched: list[str] = []
        named = {file for (file,) in self.db.tuples("select file from sums")}
        for path in stacks.folder.glob("*/*.npys"):
            if f"{path.parent.name}/{path.name}" not in named:
                path.unlink()

    def commit(self, results: Sequence[SlotResult], corrections: Corrections) -> None:
        """Store slots of one day and update every sum that they are in, all or nothing."""
        with self._transaction():
            self._change_day([r for r in results if len(r.redone)], corrections)
            for result in results:
                self._record(result)

    def follow(self, corrections: Corrections) -> None:
        """Stack again those kept slots whose stations' corrections have changed."""
        starts = [s for (s,) in self.db.tuples("select start from sums where tier = 'slot'")]
        stale = [
            s for s in starts if self.stacks.wanted(corrections, s) != self.stacks.adjustments(s)
        ]
        nothing = self.stacks.empty
        for _, slots in groupby(sorted(stale), key=lambda start: floor_to(start, DAY)):
            results = [SlotResult(s, nothing.pair_ids, nothing, nothing.pair_ids, 0) for s in slots]
            with self._transaction():
                self._change_day(results, corrections)

    def age(self, slots_before_ns: int, days_before_ns: int) -> None:
        """Drop old days' slots, and merge older days into months. Unfinished days are spared."""
        sql = "select start from sums where tier = ? and start < ?"
        for tier, before_ns in (("slot", slots_before_ns), ("day", days_before_ns)):
            starts = self.db.tuples(sql, tier, floor_to(before_ns, DAY))
            for day in sorted({floor_to(start, DAY) for (start,) in starts}):
                if not self.db.value(
                    "select 1 from todo where start - ? between 0 and ?", day, DAY - 1
                ):
                    with self._transaction():
                        self._age_day(day, merge=tier == "day")

    def discard(self, damaged: Sequence[tuple[Tier, int]]) -> None:
        """Drop damaged sums, list what must be computed again, and add up the rest anew."""
        stacks, days = self.stacks, set()
        with self._transaction():
            for tier, start in damaged:
                end = self.db.value(
                    "select end from sums where tier = ? and start = ?", tier, start
                )
                self._save(tier, start, start, stacks.empty)
                if tier == "slot" or (tier == "day" and not stacks.age_of(start)):
                    days.add(floor_to(start, DAY))
                if tier == "slot":
                    self._forget(start, end)
                for day in range(start, end, DAY) if tier in ("day", "month") else ():
                    if stacks.age_of(day) == ("merged" if tier == "month" else "sealed"):
                        self._forget(day, day + DAY)
                        self._save("day", day, day, stacks.empty)
                        self.db.run("delete from aged_days where start = ?", day)
            for day in days:
                slots = stacks.pieces("slot", day, day + DAY)
                self._save(
                    "day",
                    day,
                    day + DAY,
                    self._sum(
                        stacks.adjusted(s.sums, stacks.adjustments(s.start_ns)) for s in slots
                    ),
                )
            tiers: tuple[Tier, ...] = ("month", "day")
            self._save(
                "total",
                0,
                0,
                self._sum((p.sums for t in tiers for p in stacks.pieces(t)), np.float64),
            )
            spans = (
                "select reference_start, reference_end, json_group_array(id) from links"
                " where reference_start is not null group by 1, 2"
            )
            self._save(
                "reference",
                0,
                0,
                self._sum(
                    stacks.stack(a, b, json.loads(ids)) for a, b, ids in self.db.tuples(spans)
                ),
            )

    def _sum(self, parts: Iterable[Sums], dtype: DTypeLike = np.float32) -> Sums:
        return reduce(
            lambda total, part: combine([total, part], dtype=dtype), parts, self.stacks.empty
        )

    def _forget(self, start: int, end: int) -> None:
        span = "start >= ? and start < ?"
        self.db.run(f"insert or ignore into todo select start from ledger where {span}", start, end)
        self.db.run(f"update ledger set signatures = x'', last_pair = 0 where {span}", start, end)

    def _age_day(self, day: int, merge: bool) -> None:
        for start in range(day, day + DAY, self.stacks.slot_ns):
            self._save("slot", start, start, self.stacks.empty)
        COVERAGE.delete(self.db, "start >= ? and start < ?", day, day + DAY)
        self.db.run("insert or replace into aged_days values (?, ?)", day, merge)
        if merge:
            first = from_datetime(to_datetime(day).replace(day=1))
            following = from_datetime(to_datetime(first + 31 * DAY).replace(day=1))
            month = combine([self.stacks.load("month", first), self.stacks.load("day", day)])
            self._save("month", first, following, month)
            self._save("day", day, day, self.stacks.empty)

    def _change_day(self, results: Sequence[SlotResult], corrections: Corrections) -> None:
        if not results:
            return
        stacks, day = self.stacks, floor_to(results[0].start_ns, DAY)
        before = stacks.load("day", day)
        added, removed = [before], []
        if stacks.age_of(day):  # its slots are gone, so the results cover the whole day
            removed.append(before.only(np.concatenate([result.redone for result in results])))
            added += [
                stacks.adjusted(r.sums, self.stacks.wanted(corrections, r.start_ns))
                for r in results
            ]
        else:
            for result in results:
                new, old = self._change_slot(
                    result, self.stacks.wanted(corrections, result.start_ns)
                )
                added.append(new)
                removed.append(old)
        after = combine(added, removed)
        self._save("day", day, day + DAY, after)
        self._save("total", 0, 0, combine([stacks.total(), after], [before], np.float64))
        self._change_reference(day, after, before)

    def _change_slot(self, result: SlotResult, wanted: dict[str, Adjustment]) -> tuple[Sums, Sums]:
        """Store the slot, and return what to add to its day and what to take from it."""
        stacks, start = self.stacks, result.start_ns
        old = new = stacks.load("slot", start)
        if len(result.redone):
            new = combine([old.rows(~np.isin(old.pair_ids, result.redone)), result.sums])
            self._save("slot", start, start + stacks.slot_ns, new)
        applied = stacks.adjustments(start)
        moved = {s for s in applied.keys() | wanted.keys() if applied.get(s) != wanted.get(s)}
        affected = np.union1d(result.redone, stacks.pairs.ids[stacks.pairs.touching(moved)])
        self.db.run(
            "insert into ledger (start, adjustments) values (?, ?)"
            " on conflict do update set adjustments = excluded.adjustments",
            *(start, json.dumps(wanted)),
        )
        return (
            stacks.adjusted(new.only(affected), wanted),
            stacks.adjusted(old.only(affected), applied),
        )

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
        added, removed = [reference, after.only(inside)], [before.only(inside)]
        if len(moved):
            added += [piece.sums for piece in stacks.pieces("day", day, end, moved)]
            removed.append(reference.only(moved))
        if any(map(len, added[1:] + removed)):
            self._save("reference", 0, 0, combine(added, removed))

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

    def _save(self, tier: Tier, start_ns: int, end_ns: int, sums: Sums) -> None:
        """Replace a stored sum; an empty one is deleted."""
        where = "where tier = ? and start = ?"
        self._touched += [
            f for (f,) in self.db.tuples(f"select file from sums {where}", tier, start_ns)
        ]
        self.db.run(f"delete from sums {where}", tier, start_ns)
        if len(sums):
            label = f"{to_datetime(start_ns):%Y%m%dT%H%M%S}-" if end_ns else ""
            file = f"{tier}/{label}{secrets.token_hex(4)}.npys"
            self._touched.append(file)
            path = self.stacks.folder / file
            path.parent.mkdir(exist_ok=True)
            checksum = write_arrays(path, sums.parts)
            row = tier, start_ns, end_ns, file, path.stat().st_size, checksum
            self.db.run("insert into sums values (?, ?, ?, ?, ?, ?)", *row)

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        """However it ends, those of the files touched that the catalogue does not name go."""
        self._touched = []
        try:
            with self.db.writing():
                yield
                for tier in {file.split("/")[0] for file in self._touched}:
                    descriptor = os.open(self.stacks.folder / tier, os.O_RDONLY)
                    os.fsync(descriptor)
                    os.close(descriptor)
        finally:
            sql = "select file from sums where file in (select value from json_each(?))"
            named = {file for (file,) in self.db.tuples(sql, json.dumps(self._touched))}
            for file in set(self._touched) - named:
                (self.stacks.folder / file).unlink(missing_ok=True)
