"""A project folder: its settings, and the way to everything that it stores."""

import fcntl
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from noisemon.errors import InputError, NoisemonError
from noisemon.settings import FILE_NAME, Settings, load_settings
from noisemon.store import holdings
from noisemon.store.catalogue import Catalogue, refuse_if_newer
from noisemon.store.heartbeat import read_heartbeat
from noisemon.store.holdings import Held, Holdings
from noisemon.store.selection import Selection
from noisemon.store.streams import Streams
from noisemon.store.tables import Home, RowT, Table

# These are imported on first use, so that a command which needs none of them starts sooner.
if TYPE_CHECKING:
    from noisemon.store.metadata import Metadata
    from noisemon.store.operator import Operator
    from noisemon.store.results import Results
    from noisemon.store.stacks import Stacks

OpenedT = TypeVar("OpenedT")

STREAMS_FILE = "streams.db"
RESULTS_FILE = "results.db"

OWN_ARCHIVE = "own"
"""The name, among `Project.holdings`, of the archive that ingest writes."""

EXTERNAL_ARCHIVE = "external"
"""The name, among `Project.holdings`, of the archive that noisemon only reads."""


class BusyError(NoisemonError):
    """Another process holds a lock."""


class Project:
    """A project, given its folder or settings file. Each thread opens databases on first use."""

    live: bool
    """Whether alerts are delivered. Those of a backfill are only recorded."""
    workers: int
    """How many local processes take on long work."""
    scheduler: str | None
    """The address of a cluster that takes on long work in their place."""
    patient: bool
    """Whether long jobs may finish, as they may for the daemon, or if the user named the job."""

    def __init__(self, root: Path, settings: Settings | None = None, live: bool = False) -> None:
        if root.name == FILE_NAME:
            root = root.parent
        if settings is None and not (root / FILE_NAME).is_file():
            raise InputError(f"{root / FILE_NAME} does not exist; `noisemon init` makes a project")
        self.root = root.resolve()
        self.settings = settings or load_settings(root / FILE_NAME)
        self.state = self.root / "state"
        self.archive = self.root / "archive"
        self.live = live
        self.workers = self.settings.compute.workers
        self.scheduler = self.settings.compute.scheduler
        self.patient = False
        self._local = threading.local()
        for path in self.databases():
            refuse_if_newer(path)

    def databases(self) -> list[Path]:
        """The files of all databases, with those of profiles that the settings no longer have."""
        return sorted([*self.state.glob("*.db"), *self.state.glob("stacks/*/catalogue.db")])

    def resolve(self, path: str) -> Path:
        """A path from the settings, which may be relative to the project."""
        return self.root / Path(path).expanduser()

    def _once(self, key: str, make: Callable[[], OpenedT]) -> OpenedT:
        """What `make` first gave in this thread. Threads cannot share a connection to SQLite."""
        opened: dict[str, Any] = vars(self._local)
        if key not in opened:
            opened[key] = make()
        found: OpenedT = opened[key]
        return found

    @property
    def streams(self) -> Streams:
        """What ingest keeps."""
        return self._once("streams", lambda: Streams(self.state / STREAMS_FILE, self.archive))

    @property
    def metadata(self) -> "Metadata":
        """The project's copy of the station metadata."""
        from noisemon.store.metadata import Metadata

        return self._once("metadata", lambda: Metadata(self.state / "metadata.db"))

    @property
    def results(self) -> "Results":
        """What the analyses keep."""
        from noisemon.store.results import Results

        return self._once("results", lambda: Results(self.state / RESULTS_FILE))

    @property
    def operator(self) -> "Operator":
        """The operators' acknowledgements and silences."""
        from noisemon.store.operator import Operator

        return self._once("operator", lambda: Operator(self.state / "operator.db"))

    def table(self, table: Table[RowT], profile: str | None = None) -> Selection[RowT]:
        """A stored table's rows. Each profile has its own copy of a table of the stacks."""
        match table.home:
            case Home.RESULTS:
                return Selection(table, self.results.db)
            case Home.STACKS:
                return Selection(table, self.stacks(profile).db)
            case Home.STREAMS:
                return Selection(table, self.streams.db)
            case Home.OPERATOR:
                return Selection(table, self.operator.db)

    @property
    def scratch(self) -> Catalogue:
        """A database in memory, for tables that are computed on demand."""
        return self._once("scratch", lambda: Catalogue(Path(":memory:"), holdings.migrations))

    def stacks(self, profile: str | None = None) -> "Stacks":
        """A profile's store; by default the main one."""
        from noisemon.store.stacks import Stacks

        name = profile or self.settings.main_profile
        profiles = self.settings.profiles
        if name not in profiles:
            raise InputError(f"there is no profile {name!r}; there is {', '.join(profiles)}")
        return self._once(
            f"stacks/{name}", lambda: Stacks(self.stacks_folder(name), name, profiles[name])
        )

    def stacks_folder(self, profile: str) -> Path:
        """The folder of a profile's store. The fingerprint keeps unlike stacks apart."""
        fingerprint = self.settings.profiles[profile].fingerprint
        return self.state / "stacks" / f"{profile}-{fingerprint}"

    @property
    def external(self) -> Holdings | None:
        """The index of the archive that noisemon only reads, if the settings name one."""
        root = self.settings.archive.path
        if root is None:
            return None
        db = self._once(
            "archive", lambda: Catalogue(self.state / "archive.db", holdings.migrations)
        )
        return Holdings(db, self.resolve(root))

    @property
    def holdings(self) -> dict[str, Holdings]:
        """The index of each archive, by its name."""
        archives = {OWN_ARCHIVE: self.streams.holdings}
        if external := self.external:
            archives[EXTERNAL_ARCHIVE] = external
        return archives

    def held_channels(self) -> dict[str, tuple[int, int]]:
        """The first and last time of each channel, in either archive."""
        extents: dict[str, tuple[int, int]] = {}
        for archive in self.holdings.values():
            for channel, (start_ns, end_ns) in archive.channels().items():
                first_ns, last_ns = extents.get(channel, (start_ns, end_ns))
                extents[channel] = (min(first_ns, start_ns), max(last_ns, end_ns))
        return extents

    def held(self, start_ns: int, end_ns: int) -> dict[str, list[Held]]:
        """The files of either archive with data in the span, by channel."""
        files: dict[str, list[Held]] = {}
        for archive in self.holdings.values():
            for held in archive.between(start_ns, end_ns):
                files.setdefault(held.channel, []).append(held)
        return files

    def is_running(self, role: str) -> bool:
        """Whether a daemon runs. Trying its lock could keep it from starting, so its beat tells."""
        beat = read_heartbeat(self.state, role)
        return beat is not None and beat.running

    @contextmanager
    def lock(self, role: str) -> Iterator[None]:
        """Be the only process in this role. The lock ends with the process, however that ends."""
        self.state.mkdir(parents=True, exist_ok=True)
        with (self.state / f"{role}.lock").open("a+") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                file.seek(0)
                holder = file.read() or "unknown"
                raise BusyError(
                    f"{role} is already running on {self.root} (process {holder})"
                ) from None
            # The process id serves only the message above, and the disk may be full.
            with suppress(OSError):
                os.ftruncate(file.fileno(), 0)
                os.write(file.fileno(), b"%d" % os.getpid())
            yield
