"""An index of an archive: which files hold which channels, and what has lately arrived."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from sqlite_utils import Database, Migrations

from noisemon.store.catalogue import Catalogue, define
from noisemon.times import DAY, MINUTE, floor_to

_BUCKET = 5 * MINUTE
_WIDEN = (
    "on conflict do update set start = min(start, excluded.start), end = max(end, excluded.end)"
)


def create_tables(db: Database) -> None:
    define(
        db,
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
    create_tables(db)
    define(
        db, "create table files (path text primary key, size integer, modified integer, problem)"
    )


class Held(NamedTuple):
    path: str
    channel: str
    start_ns: int
    end_ns: int


class Holdings:
    """Paths are stored relative to `root`, so that an archive can be moved."""

    def __init__(self, db: Catalogue, root: Path) -> None:
        self.db, self.root = db, root

    def add(self, items: Iterable[Held]) -> None:
        """Note data, and announce their times to `arrivals_since`."""
        spans, arrivals, channels = [], set(), []
        for path, channel, start, end in items:
            days = range(floor_to(start, DAY), end, DAY)
            spans += [(day, channel, path, max(start, day), min(end, day + DAY)) for day in days]
            arrivals.add((floor_to(start, _BUCKET), -floor_to(-end, _BUCKET)))
            channels.append((channel, start, end))
        with self.db.writing():
            self.db.run_many(f"insert into spans values (?, ?, ?, ?, ?) {_WIDEN}", spans)
            self.db.run_many(f"insert into held_channels values (?, ?, ?) {_WIDEN}", channels)
            serial = self.serial + 1
            self.db.run_many(
                "insert or replace into arrivals values (?, ?, ?)",
                [(*span, serial) for span in arrivals],
            )

    def forget(self, path: str) -> None:
        self.db.run("delete from spans where path = ?", path)

    @property
    def serial(self) -> int:
        return int(self.db.value("select max(serial) from arrivals") or 0)

    def arrivals_since(self, serial: int) -> tuple[list[tuple[int, int]], int]:
        """The spans of time for which data came after `serial`, and the serial to ask next."""
        rows = self.db.tuples("select start, end, serial from arrivals where serial > ?", serial)
        return [(start, end) for start, end, _ in rows], max((r[2] for r in rows), default=serial)

    def channels(self) -> dict[str, tuple[int, int]]:
        """The first and last time for which each channel has ever had data."""
        return {
            name: (start, end) for name, start, end in self.db.tuples("select * from held_channels")
        }

    def between(self, start_ns: int, end_ns: int) -> list[Held]:
        """With full paths. A file appears once for each day that it reaches into."""
        rows = self.db.tuples(
            "select path, channel, start, end from spans"
            " where day between ? and ? and start < ? and end > ?",
            *(floor_to(start_ns, DAY), end_ns, end_ns, start_ns),
        )
        return [Held(f"{self.root}/{path}", *rest) for path, *rest in rows]

    @property
    def newest_ns(self) -> int | None:
        """The end of the newest data."""
        sql = "select max(end) from spans where day = (select max(day) from spans)"
        end_ns: int | None = self.db.value(sql)
        return end_ns

    def days(self, start_ns: int, end_ns: int) -> list[int]:
        """The midnights that begin the days with data, of those that overlap the span."""
        sql = "select distinct day from spans where day >= ? and day < ?"
        return [day for (day,) in self.db.tuples(sql, floor_to(start_ns, DAY), end_ns)]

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
        return [channel for (channel,) in self.db.tuples(sql, *days_ns)]

    def files_on(self, first_day_ns: int, last_day_ns: int) -> list[Held]:
        """What each file holds of each channel on those days, oldest first. Paths are relative."""
        rows = self.db.tuples(
            "select path, channel, min(start), max(end) from spans where day between ? and ?"
            " group by channel, path order by min(start)",
            first_day_ns,
            last_day_ns,
        )
        return [Held(*row) for row in rows]

    def file_has_data_on(self, path: str, first_day_ns: int, last_day_ns: int) -> bool:
        """Whether the file at that relative path holds anything on those days."""
        sql = "select 1 from spans where path = ? and day between ? and ?"
        return bool(self.db.value(sql, path, first_day_ns, last_day_ns))
