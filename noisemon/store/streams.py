"""What ingest keeps: the index of its archive, resume points and per-stream statistics."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

from sqlite_utils import Database, Migrations

from noisemon.store import holdings
from noisemon.store.catalogue import Catalogue, define
from noisemon.store.state import State
from noisemon.store.tables import Home, Table, Time

migrations = Migrations("streams")


@migrations()
def initial(db: Database) -> None:
    """The tables of store format 1."""
    holdings.create_tables(db)
    define(
        db,
        "create table checkpoints (server text, protocol integer, station text, sequence text,"
        " start integer, primary key (server, protocol, station))",
        "create table subscriptions (server text, station text, since integer, fetch_from integer,"
        " primary key (server, station))",
    )


class StreamRow(NamedTuple):
    """One channel's statistics. A record is "due" to start where the one before it ended."""

    channel: str
    newest: Time | None = None
    """The end of its newest record."""
    received: Time | None = None
    """When, by the wall clock, the last new record with a credible stamp came."""
    latency_s: float | None = None
    """From the newest record's end to its arrival."""
    record_s: float = 0.0
    """The length of its longer recent records, which tells when the next can be expected."""
    records: int = 0
    duplicates: int = 0
    skipped: int = 0
    """Logs, and empty or corrupt records."""
    late: int = 0
    """Records that lie wholly before `newest`. They are taken to fill gaps."""
    gaps: int = 0
    gap_s: float = 0.0
    overlaps: int = 0
    overlap_s: float = 0.0
    tears: int = 0
    """Records that start within half a sample of when they were due, but not just then."""
    tear_s: float = 0.0
    """The signed sum of the tears, which is how far the stamps have crept."""
    timing_quality: int | None = None
    """The logger's own figure, in per cent."""
    clock_locked: bool | None = None
    """None until the logger has once set the flag, which many never do."""
    wild: int = 0
    """Records stamped in the future, or far from the network's time."""
    wild_stamp: Time | None = None
    wild_received: Time | None = None


STREAMS = Table(
    "streams",
    "Each SeedLink channel's latency, continuity and timing quality since it was first seen.",
    StreamRow,
    key=("channel",),
    home=Home.STREAMS,
)


class ServerRow(NamedTuple):
    """One server's connection. Times are by the wall clock, and counts are over all runs."""

    server: str
    connected: bool
    since: Time
    """When `connected` last changed, or else when ingest started."""
    protocol: int | None = None
    last_packet: Time | None = None
    connections: int = 0
    corrupt: int = 0
    refused: str | None = None
    """The stations that the server does not know, with commas between them."""
    error: str | None = None
    """Why it is not connected."""


SERVERS = Table(
    "servers",
    "The state of each SeedLink connection.",
    ServerRow,
    key=("server",),
    home=Home.STREAMS,
)


@dataclass(frozen=True)
class DataClock:
    """`newest_ns` is the network's data time. Up to `settled_ns`, no station is still awaited.

    `idle` is true once nothing at all has come for the whole of the wait.
    """

    newest_ns: int
    settled_ns: int
    idle: bool = False


CLOCK = State[DataClock | None]("clock", DataClock | None, None)
"""The data clock, from the moment that enough stations have agreed on a time."""


class Checkpoint(NamedTuple):
    """The last packet that was taken from a station: its number, and its record's start."""

    sequence: int
    start_ns: int


Checkpoints: TypeAlias = dict[tuple[int, str], Checkpoint]
"""One server's checkpoints, by protocol version and station."""


class Subscribed(NamedTuple):
    """What is asked of a server for one station, apart from its checkpoint."""

    station: str
    since_ns: int | None
    """Where to begin while the station has no checkpoint."""
    fetch_from_ns: int | None
    """Where its missing past begins, while that is still to be fetched."""


class Streams:
    """The database that ingest alone writes."""

    def __init__(self, path: Path, archive: Path) -> None:
        self.db = Catalogue(path, migrations)
        self.holdings = holdings.Holdings(self.db, archive)

    @property
    def clock(self) -> DataClock | None:
        """How far the live data have come, if any have."""
        return self.db.recall(CLOCK)

    def set_clock(self, clock: DataClock) -> None:
        """Store the clock, as part of the transaction that is under way."""
        self.db.remember(CLOCK, clock)

    def checkpoints(self, server: str) -> Checkpoints:
        """Where each station is to resume on that server."""
        sql = "select protocol, station, sequence, start from checkpoints where server = ?"
        return {
            (version, station): Checkpoint(int(sequence), start_ns)
            for version, station, sequence, start_ns in self.db.tuples(sql, server)
        }

    def save_checkpoints(self, server: str, checkpoints: Checkpoints) -> None:
        """Numbers are stored as text: SeedLink 4's have 64 bits, and SQLite's are signed."""
        rows = [
            (server, version, station, str(checkpoint.sequence), checkpoint.start_ns)
            for (version, station), checkpoint in checkpoints.items()
        ]
        self.db.run_many("insert or replace into checkpoints values (?, ?, ?, ?, ?)", rows)

    def subscribed(self, server: str) -> list[Subscribed]:
        """Every station that the server was ever asked for."""
        sql = "select station, since, fetch_from from subscriptions where server = ?"
        return [Subscribed(*row) for row in self.db.tuples(sql, server)]

    def subscribe(self, server: str, stations: Iterable[str], fetch_from_ns: int | None) -> None:
        """Add those of the stations that are new. The others stay as they are."""
        rows = [(server, station, fetch_from_ns) for station in stations]
        self.db.run_many("insert or ignore into subscriptions values (?, ?, null, ?)", rows)

    def set_missing_starts(self, server: str, since_ns: int) -> None:
        """Give this start to each of the server's stations that has none."""
        sql = "update subscriptions set since = ? where server = ? and since is null"
        self.db.run(sql, since_ns, server)

    def fetch_again(self, from_ns: Mapping[str, int]) -> None:
        """Have every server asked for these stations' past, from these times or earlier."""
        self.db.run_many(
            "update subscriptions set fetch_from = min(coalesce(fetch_from, ?2), ?2)"
            " where station = ?1",
            list(from_ns.items()),
        )

    def mark_fetched(self, server: str, stations: Iterable[str]) -> None:
        """Note that the server has given what it holds of the stations' past."""
        sql = "update subscriptions set fetch_from = null where server = ? and station = ?"
        self.db.run_many(sql, [(server, station) for station in stations])
