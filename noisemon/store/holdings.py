"""An index of an archive: which files hold which channels, and what has lately arrived."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from sqlite_utils import Database, Migrations

from noisemon.store.catalogue import Catalogue, define
from noisemon.times import DAY, MINUTE, ceil_to, floor_to

_ARRIVAL_STEP_NS = 5 * MINUTE
"""Arrivals are widened to multiples of this, so that the records of all channels share few rows.

A longer step would have more slots looked at in which nothing has changed.
"""

_WIDEN = (
    "on conflict do update set start = min(start, excluded.start), end = max(end, excluded.end)"
)


def create_tables(db: Database) -> None:
    """Make the tables of an index, in the migration of whichever database is to hold it."""
    define(
        db,
        # A file's span is cut at midnights, so that a search by time reads only its own days.
        "create table spans (day integer, channel text, path text, start integer, end integer,"
        " primary key (day, channel, path)) without rowid",
        "create index spans_by_path on spans (path)",
        "create table held_channels (channel text primary key, start integer, end integer)",
        "create table arrivals (start integer, end integer, serial integer,"
        " primary key (start, end)) without rowid",
        "create index arrivals_by_serial on arrivals (serial)",
    )


migrations = Migrations("archive")


@migrations()
def initial(db: Database) -> None:
    """The index of an archive that is only read, which also lists the files that were scanned."""
    create_tables(db)
    define(
        db, "create table files (path text primary key, size integer, modified integer, problem)"
    )


class Held(NamedTuple):
    """A file holds data of a channel, somewhere between these times."""

    path: str
    channel: str
    start_ns: int
    end_ns: int


class Holdings:
    """What an archive holds. Paths are stored relative to `root`, so that it can be moved."""

    def __init__(self, db: Catalogue, root: Path) -> None:
        self.db = db
        self.root = root

    def add(self, items: Iterable[Held]) -> None:
        """Note data, and announce their times to `arrivals_since`."""
        spans = []
        extents = []
        arrivals = set()
        for path, channel, start_ns, end_ns in items:
            for day_ns in range(floor_to(start_ns, DAY), end_ns, DAY):
                within_day = (max(start_ns, day_ns), min(end_ns, day_ns + DAY))
                spans.append((day_ns, channel, path, *within_day))
            extents.append((channel, start_ns, end_ns))
            arrivals.add((floor_to(start_ns, _ARRIVAL_STEP_NS), ceil_to(end_ns, _ARRIVAL_STEP_NS)))
        with self.db.writing():
            self.db.run_many(f"insert into spans values (?, ?, ?, ?, ?) {_WIDEN}", spans)
            self.db.run_many(f"insert into held_channels values (?, ?, ?) {_WIDEN}", extents)
            serial = self.serial + 1
            numbered = [(start_ns, end_ns, serial) for start_ns, end_ns in arrivals]
            self.db.run_many("insert or replace into arrivals values (?, ?, ?)", numbered)

    def forget(self, path: str) -> None:
        """Take the file at that relative path out of the index."""
        self.db.run("delete from spans where path = ?", path)

    @property
    def serial(self) -> int:
        """The number of the latest arrival, which grows with each `add`. It is 0 before any."""
        return int(self.db.value("select max(serial) from arrivals") or 0)

    def arrivals_since(self, serial: int) -> tuple[list[tuple[int, int]], int]:
        """The spans of time for which data came after `serial`, and the serial to ask next."""
        rows = self.db.tuples("select start, end, serial from arrivals where serial > ?", serial)
        spans = [(start_ns, end_ns) for start_ns, end_ns, _ in rows]
        latest_serial = max((own_serial for _, _, own_serial in rows), default=serial)
        return spans, latest_serial

    def channels(self) -> dict[str, tuple[int, int]]:
        """The first and last time for which each channel has ever had data."""
        rows = self.db.tuples("select channel, start, end from held_channels")
        return {channel: (start_ns, end_ns) for channel, start_ns, end_ns in rows}

    def between(self, start_ns: int, end_ns: int) -> list[Held]:
        """What overlaps the span, with full paths. A file appears once for each of its days."""
        sql = (
            "select path, channel, start, end from spans"
            " where day between ? and ? and start < ? and end > ?"
        )
        rows = self.db.tuples(sql, floor_to(start_ns, DAY), end_ns, end_ns, start_ns)
        return [Held(f"{self.root}/{path}", *rest) for path, *rest in rows]

    def paths(self) -> list[str]:
        """The relative paths of all indexed files."""
        return self.db.column("select distinct path from spans")

    def expired_paths(self, before_ns: int) -> list[str]:
        """The relative paths of the files whose data ended at least a day before that time.

        Only the days that begin before it are searched. The spare day shows up any file that
        runs on into later days.
        """
        sql = "select path from spans where day < ? group by path having max(end) <= ?"
        return self.db.column(sql, before_ns, before_ns - DAY)

    @property
    def newest_ns(self) -> int | None:
        """The end of the newest data."""
        sql = "select max(end) from spans where day = (select max(day) from spans)"
        end_ns: int | None = self.db.value(sql)
        return end_ns

    def days(self, start_ns: int, end_ns: int) -> list[int]:
        """The midnights that begin the days with data, of those that overlap the span."""
        sql = "select distinct day from spans where day >= ? and day < ?"
        return self.db.column(sql, floor_to(start_ns, DAY), end_ns)

    def first_day_after(self, time_ns: int) -> int | None:
        """The first midnight after that time that begins a day with data."""
        day_ns: int | None = self.db.value("select min(day) from spans where day > ?", time_ns)
        return day_ns

    def last_day_until(self, time_ns: int) -> int | None:
        """The last midnight, up to and including that time, that begins a day with data."""
        day_ns: int | None = self.db.value("select max(day) from spans where day <= ?", time_ns)
        return day_ns

    def channels_on(self, days_ns: Sequence[int]) -> list[str]:
        """The channels with data on any of the days."""
        marks = ", ".join("?" * len(days_ns))
        sql = f"select distinct channel from spans where day in ({marks})"
        return self.db.column(sql, *days_ns)

    def files_on(self, first_day_ns: int, last_day_ns: int) -> list[Held]:
        """What each file holds of each channel on those days, oldest first. Paths are relative."""
        rows = self.db.tuples(
            "select path, channel, min(start), max(end) from spans where day between ? and ?"
            " group by channel, path order by min(start)",
            first_day_ns,
            last_day_ns,
        )
        return [Held(*row) for row in rows]

    def newest_files(self, until_ns: int) -> list[Held]:
        """Each channel's newest file, of the last day with data up to that time or the day before.

        The span is that within the file's last day, and the path is relative.
        """
        rows = self.db.tuples(
            "select path, channel, start, end from spans"
            " where day >= (select max(day) from spans where day <= ?1) - ?2 and day <= ?1"
            " order by end",
            until_ns,
            DAY,
        )
        newest = {held.channel: held for held in map(Held._make, rows)}
        return list(newest.values())

    def file_has_data_on(self, path: str, first_day_ns: int, last_day_ns: int) -> bool:
        """Whether the file at that relative path holds anything on those days."""
        sql = "select 1 from spans where path = ? and day between ? and ?"
        return bool(self.db.value(sql, path, first_day_ns, last_day_ns))
