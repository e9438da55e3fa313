"""What ingest keeps: the index of its archive, resume points and per-stream statistics."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

from sqlite_utils import Database, Migrations

from noisemon.store import holdings
from noisemon.store.catalogue import Catalogue, define
from noisemon.store.tables import Home, Table, Time

migrations = Migrations("streams")


@migrations()
def initial(db: Database) -> None:
    holdings.create_tables(db)
    define(
        db,
        "create table checkpoints (server text, protocol integer, station text, sequence text,"
        " start integer, primary key (server, protocol, station))",
        "create table subscriptions (server text, station text, since integer, fetch_from integer,"
        " primary key (server, station))",
    )


class StreamRow(NamedTuple):
    channel: str
    newest: Time | None
    received: Time | None
    latency_s: float | None
    record_s: float | None
    records: int | None
    duplicates: int | None
    skipped: int | None
    late: int | None
    gaps: int | None
    gap_s: float | None
    overlaps: int | None
    overlap_s: float | None
    tears: int | None
    tear_s: float | None
    timing_quality: int | None
    clock_locked: bool | None
    wild: int | None
    wild_stamp: Time | None
    wild_received: Time | None


STREAMS = Table(
    "streams",
    ("Each SeedLink channel's latency, continuity and timing quality since it was first seen."),
    StreamRow,
    key=("channel",),
    home=Home.STREAMS,
)


class ServerRow(NamedTuple):
    server: str
    connected: bool | None
    since: Time | None
    protocol: int | None
    last_packet: Time | None
    connections: int | None
    corrupt: int | None
    refused: str | None
    error: str | None


SERVERS = Table(
    "servers",
    ("The state of each SeedLink connection."),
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


class Streams:
    def __init__(self, path: Path, archive: Path) -> None:
        self.db = Catalogue(path, migrations)
        self.holdings = holdings.Holdings(self.db, archive)

    @property
    def clock(self) -> DataClock | None:
        values = self.db.recall("clock")
        return DataClock(**values) if values else None

    def set_clock(self, clock: DataClock) -> None:
        self.db.remember("clock", asdict(clock))
