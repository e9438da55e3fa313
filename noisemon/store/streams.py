"""What ingest keeps: the index of its archive, resume points and per-stream statistics."""

from dataclasses import asdict, dataclass
from pathlib import Path

from sqlite_utils import Database, Migrations

from noisemon.store import holdings
from noisemon.store.catalogue import Catalogue, define
from noisemon.store.tables import Table, Time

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


STREAMS = Table(
    "streams",
    "Each SeedLink channel's latency, continuity and timing quality since it was first seen.",
    {
        "channel": str,
        "newest": Time,
        "received": Time,
        "latency_s": float,
        "record_s": float,
        "records": int,
        "duplicates": int,
        "skipped": int,
        "late": int,
        "gaps": int,
        "gap_s": float,
        "overlaps": int,
        "overlap_s": float,
        "tears": int,
        "tear_s": float,
        "timing_quality": int,
        "clock_locked": bool,
        "wild": int,
        "wild_stamp": Time,
        "wild_received": Time,
    },
    key=("channel",),
    home="streams",
)
SERVERS = Table(
    "servers",
    "The state of each SeedLink connection.",
    {
        "server": str,
        "connected": bool,
        "since": Time,
        "protocol": int,
        "last_packet": Time,
        "connections": int,
        "corrupt": int,
        "refused": str,
        "error": str,
    },
    key=("server",),
    home="streams",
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
