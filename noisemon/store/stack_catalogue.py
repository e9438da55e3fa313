"""What the catalogue of a profile's store says about its sums and slots. No array is read here.

Besides the stations and pairs, it has these tables:

    sums        the file of each stored sum
    ledger      each slot that was ever correlated, and what it was computed from
    aged_days   the days whose slots retention has dropped
    todo        the slots that wait to be computed or repaired
"""

import json
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from sqlite_utils import Database, Migrations

from noisemon.science.arrays import Array
from noisemon.science.corrections import Adjustment
from noisemon.store import pairs
from noisemon.store.catalogue import Catalogue, define
from noisemon.times import DAY, EARLIEST, LATEST

Tier = Literal["slot", "day", "month", "reference", "total"]
"""The kinds of stored sum. Each has a folder of its name."""

CATALOGUE_FILE = "catalogue.db"

TIMELESS = (0, 0)
"""The span under which the total and the reference are kept."""

SIGNATURE_DTYPE = "<u8"
"""The ledger keeps a slot's signatures as a blob of these, one for each station id."""

migrations = Migrations("stacks")


@migrations()
def initial(db: Database) -> None:
    """The tables that the module's docstring lists."""
    pairs.create_tables(db)
    define(
        db,
        "create table sums (tier text, start integer, end integer, file text, bytes integer,"
        " checksum integer, primary key (tier, start))",
        "create index sums_by_file on sums (file)",
        "create table ledger (start integer primary key, stations integer, step integer,"
        " signatures blob, last_pair integer, adjustments text)",
        "create table aged_days (start integer primary key, merged integer)",
        "create table todo (start integer primary key)",
    )


class DayAge(StrEnum):
    """How far retention has gone with a day. Only FRESH is false."""

    FRESH = ""
    """It still has its slots."""
    SEALED = "sealed"
    """It has lost its slots, and keeps their sum."""
    MERGED = "merged"
    """Its sum, too, has gone into that of its month."""


class SumEntry(NamedTuple):
    """What the catalogue knows of a stored sum. `file` is relative to the store's folder."""

    tier: Tier
    start_ns: int
    end_ns: int
    file: str
    size_bytes: int
    checksum: int


class StackCatalogue:
    """The questions that a store can answer from its catalogue alone, and therefore quickly."""

    def __init__(self, folder: Path, slot_ns: int) -> None:
        self.folder = folder
        self.slot_ns = slot_ns
        self.db = Catalogue(folder / CATALOGUE_FILE, migrations)

    @property
    def active_pair_count(self) -> int:
        """How many pairs are correlated at present. It is quicker than reading `pairs`."""
        return int(self.db.value("select count(*) from links where active"))

    # Data time. A step is a slot through which the network's data time has passed.

    @property
    def through_ns(self) -> int | None:
        """The data time up to which the network has been correlated."""
        sql = "select start from ledger where step order by start desc limit 1"
        start_ns: int | None = self.db.value(sql)
        return None if start_ns is None else start_ns + self.slot_ns

    @property
    def first_step_ns(self) -> int | None:
        """The start of the first slot through which data time has passed."""
        start_ns: int | None = self.db.value("select min(start) from ledger where step")
        return start_ns

    def steps(self, after_ns: int, until_ns: int = LATEST) -> list[int]:
        """The ends of the slots through which data time has passed."""
        sql = "select start from ledger where step and start > ? and start <= ? order by start"
        starts = self.db.column(sql, after_ns - self.slot_ns, until_ns - self.slot_ns)
        return [start_ns + self.slot_ns for start_ns in starts]

    # Slots that wait.

    @property
    def backlog(self) -> int:
        """How many slots wait to be computed or repaired, the open ones included."""
        return int(self.db.value("select count(*) from todo"))

    @property
    def first_waiting_ns(self) -> int | None:
        """The start of the oldest slot that waits, if any does."""
        start_ns: int | None = self.db.value("select min(start) from todo")
        return start_ns

    def waiting(self, first_ns: int = EARLIEST, last_ns: int = LATEST) -> list[int]:
        """The starts, within these times, of the slots that wait to be computed or repaired."""
        sql = "select start from todo where start between ? and ? order by start"
        return self.db.column(sql, first_ns, last_ns)

    # Slots that have been correlated.

    @property
    def slot_count(self) -> int:
        """How many slots have ever been correlated, be they kept or not."""
        return int(self.db.value("select count(*) from ledger"))

    @property
    def lost_slot_count(self) -> int:
        """How many slots were dropped as damaged, and have not been computed again."""
        return int(self.db.value("select count(*) from ledger where signatures = x''"))

    def signatures(self, slot_ns: int) -> tuple[Array, int]:
        """What the slot was computed from: a digest by station id, and the highest pair id."""
        rows = self.db.tuples("select signatures, last_pair from ledger where start = ?", slot_ns)
        blob, last_pair = rows[0] if rows else (b"", 0)
        return np.frombuffer(blob, SIGNATURE_DTYPE), last_pair

    def adjustments(self, slot_ns: int) -> dict[str, Adjustment]:
        """By station, the adjustments with which the slot went into the sums."""
        text = self.db.value("select adjustments from ledger where start = ?", slot_ns)
        return _parse_adjustments(text)

    def adjustments_on(self, day_ns: int) -> dict[int, dict[str, Adjustment]]:
        """The `adjustments` of each of the day's correlated slots, by the slot's start."""
        sql = "select start, adjustments from ledger where start >= ? and start < ?"
        rows = self.db.tuples(sql, day_ns, day_ns + DAY)
        return {start_ns: _parse_adjustments(text) for start_ns, text in rows}

    # Retention.

    @property
    def has_aged_days(self) -> bool:
        """Whether retention has dropped the slots of any day."""
        return bool(self.db.value("select 1 from aged_days"))

    def age_of(self, day_ns: int) -> DayAge:
        """How far retention has gone with the day that begins at this midnight."""
        merged = self.db.value("select merged from aged_days where start = ?", day_ns)
        if merged is None:
            return DayAge.FRESH
        return DayAge.MERGED if merged else DayAge.SEALED

    # Stored sums.

    @property
    def stored_bytes(self) -> int:
        """The size of all stored sums."""
        return int(self.db.value("select total(bytes) from sums"))

    @property
    def total_version(self) -> str | None:
        """Changes whenever the total stack does. None before there is one."""
        file: str | None = self.db.value("select file from sums where tier = 'total'")
        return file

    def slot_versions(self, first_ns: int, last_ns: int) -> dict[int, str]:
        """For each kept slot that starts within these times, a name that changes when it does."""
        sql = "select start, file from sums where tier = 'slot' and start between ? and ?"
        return dict(self.db.tuples(f"{sql} order by start", first_ns, last_ns))

    def spans(
        self, tiers: Sequence[Tier], start_ns: int = EARLIEST, end_ns: int = LATEST
    ) -> list[tuple[int, int]]:
        """The start and end of the tiers' stored sums that overlap a span, oldest first."""
        marks = ", ".join("?" * len(tiers))
        sql = f"select start, end from sums where tier in ({marks}) and end > ? and start < ?"
        return self.db.tuples(f"{sql} order by start", *tiers, start_ns, end_ns)

    def spans_starting(
        self, tier: Tier, first_ns: int = EARLIEST, last_ns: int = LATEST
    ) -> list[tuple[int, int]]:
        """The start and end of the tier's stored sums that start within these times, in order."""
        sql = "select start, end from sums where tier = ? and start between ? and ? order by start"
        return self.db.tuples(sql, tier, first_ns, last_ns)

    def newest_days(self, count: int) -> list[int]:
        """The starts of at most that many of the stored days, the newest first."""
        sql = "select start from sums where tier = 'day' order by start desc limit ?"
        return self.db.column(sql, count)

    def entry(self, tier: Tier, start_ns: int) -> SumEntry | None:
        """The entry of one stored sum, if there is such a sum."""
        rows = self.db.tuples("select * from sums where tier = ? and start = ?", tier, start_ns)
        return SumEntry(*rows[0]) if rows else None

    def entries(self) -> list[SumEntry]:
        """The entries of all stored sums."""
        return [SumEntry(*row) for row in self.db.tuples("select * from sums")]

    def named_among(self, files: Sequence[str]) -> set[str]:
        """Those of the files that hold a stored sum."""
        sql = "select file from sums where file in (select value from json_each(?))"
        return set(self.db.column(sql, json.dumps(files)))


def _parse_adjustments(text: str | None) -> dict[str, Adjustment]:
    stored = json.loads(text or "{}")
    return {station: Adjustment(*fields) for station, fields in stored.items()}
