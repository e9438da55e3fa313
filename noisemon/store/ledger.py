"""Write a store's account of its slots: which wait, what each was made from, and which aged."""

import json
from collections.abc import Iterable, Mapping

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.corrections import Adjustment
from noisemon.store.stack_catalogue import SIGNATURE_DTYPE, DayAge
from noisemon.store.stacks import Stacks
from noisemon.times import DAY


class Ledger:
    """Changes what `StackCatalogue` reads. Each change is part of the caller's transaction."""

    def __init__(self, stacks: Stacks) -> None:
        self.stacks = stacks
        self.db = stacks.db

    def add_waiting(self, starts_ns: Iterable[int]) -> None:
        """List the slots that start at these times, to be computed or repaired."""
        rows = [(start_ns,) for start_ns in starts_ns]
        self.db.run_many("insert or ignore into todo values (?)", rows)

    def record(self, start_ns: int, signatures: Array, last_pair: int) -> None:
        """Take a slot off the waiting list, and note what it was computed from, if anything."""
        self.db.run("delete from todo where start = ?", start_ns)
        station_count = int(np.count_nonzero(signatures))
        if station_count == 0:
            return
        # A slot that has once been a step stays one, since the analyses may have passed it.
        self.db.run(
            "insert into ledger (start, stations, step, signatures, last_pair)"
            " values (?1, ?2, ?3, ?4, ?5) on conflict do update set stations = ?2,"
            " step = max(coalesce(step, 0), ?3), signatures = ?4, last_pair = ?5",
            start_ns,
            station_count,
            self._is_step(start_ns, station_count),
            signatures.astype(SIGNATURE_DTYPE).tobytes(),
            last_pair,
        )

    def _is_step(self, start_ns: int, station_count: int) -> bool:
        """Whether the network's data time passes through this slot.

        One station carries time forward only without a break. After a break of over a day it
        takes most of the network, or a day of data, since a few stations may share a wild date.
        """
        sql = "select start, stations from ledger where step and start < ? order by 1 desc limit 1"
        earlier_steps = self.db.tuples(sql, start_ns)
        previous_ns, previous_count = earlier_steps[0] if earlier_steps else (None, 0)
        if station_count < 2:
            is_unbroken = previous_ns == start_ns - self.stacks.slot_ns
            # A network without pairs can never have more than the one station.
            return is_unbroken or not len(self.stacks.pairs)
        if previous_ns is None or start_ns - previous_ns <= DAY:
            return True
        if 2 * station_count > previous_count:
            return True
        day_before_ns = start_ns - DAY
        return bool(self.db.value("select stations > 1 from ledger where start = ?", day_before_ns))

    def record_adjustments(self, start_ns: int, adjustments: Mapping[str, Adjustment]) -> None:
        """Note the adjustments with which a slot goes into the sums."""
        self.db.run(
            "insert into ledger (start, adjustments) values (?, ?)"
            " on conflict do update set adjustments = excluded.adjustments",
            start_ns,
            json.dumps(adjustments),
        )

    def forget(self, start_ns: int, end_ns: int) -> None:
        """List a span's correlated slots again, as if none of their pairs had been computed."""
        within = "where start >= ? and start < ?"
        span_ns = (start_ns, end_ns)
        self.db.run(f"insert or ignore into todo select start from ledger {within}", *span_ns)
        self.db.run(f"update ledger set signatures = x'', last_pair = 0 {within}", *span_ns)

    def set_age(self, day_ns: int, age: DayAge) -> None:
        """Note how far retention has gone with a day."""
        if age is DayAge.FRESH:
            self.db.run("delete from aged_days where start = ?", day_ns)
        else:
            is_merged = age is DayAge.MERGED
            self.db.run("insert or replace into aged_days values (?, ?)", day_ns, is_merged)
