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

if TYPE_CHECKING:
    from noisemon.store.metadata import Metadata
    from noisemon.store.operator import Operator
    from noisemon.store.results import Results
    from noisemon.store.stacks import Stacks

T = TypeVar("T")


class BusyError(NoisemonError):
    """Another process holds a lock."""


class Project:
    """Databases open on first use, once for each thread.

    A `live` project is one whose alerts are delivered. Those of a backfill are only recorded.
    Long work goes to `workers` local processes or to the cluster at `scheduler`. A `patient`
    project lets long jobs finish: it is the daemon's, or its user named the job.
    """

    def __init__(self, root: Path, settings: Settings | None = None, live: bool = False) -> None:
        root = root.parent if root.name == FILE_NAME else root
        if settings is None and not (root / FILE_NAME).is_file():
            raise InputError(f"{root / FILE_NAME} does not exist; `noisemon init` makes a project")
        self.root, self.live = root.resolve(), live
        self.settings = settings or load_settings(root / FILE_NAME)
        self.state = self.root / "state"
        self.archive = self.root / "archive"
        self.workers, self.scheduler = (
            self.settings.compute.workers,
            self.settings.compute.scheduler,
        )
        self.patient = False
        self._local = threading.local()
        for path in self.databases():
            refuse_if_newer(path)

    def databases(self) -> list[Path]:
        return sorted([*self.state.glob("*.db"), *self.state.glob("stacks/*/catalogue.db")])

    def _once(self, key: str, make: Callable[[], T]) -> T:
        opened: dict[str, Any] = vars(self._local)
        if key not in opened:
            opened[key] = make()
        found: T = opened[key]
        return found

    def resolve(self, path: str) -> Path:
        """A path from the settings, which may be relative to the project."""
        return self.root / Path(path).expanduser()

    @property
    def streams(self) -> Streams:
        return self._once("streams", lambda: Streams(self.state / "streams.db", self.archive))

    @property
    def metadata(self) -> "Metadata":
        from noisemon.store.metadata import Metadata

        return self._once("metadata", lambda: Metadata(self.state / "metadata.db"))

    @property
    def results(self) -> "Results":
        from noisemon.store.results import Results

        return self._once("results", lambda: Results(self.state / "results.db"))

    @property
    def operator(self) -> "Operator":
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

        name, profiles = profile or self.settings.main_profile, self.settings.profiles
        if name not in profiles:
            raise InputError(f"there is no profile {name!r}; there is {', '.join(profiles)}")

        def make() -> Stacks:
            folder = self.state / "stacks" / f"{name}-{profiles[name].fingerprint}"
            return Stacks(folder, name, profiles[name])

        return self._once(f"stacks/{name}", make)

    @property
    def external(self) -> Holdings | None:
        """The index of the archive that noisemon only reads."""
        path = self.settings.archive.path
        if path is None:
            return None
        db = self._once(
            "archive", lambda: Catalogue(self.state / "archive.db", holdings.migrations)
        )
        return Holdings(db, self.resolve(path))

    @property
    def holdings(self) -> dict[str, Holdings]:
        external = self.external
        return {"own": self.streams.holdings} | ({"external": external} if external else {})

    def held_channels(self) -> dict[str, tuple[int, int]]:
        """The first and last time of each channel, in either archive."""
        found: dict[str, tuple[int, int]] = {}
        for each in self.holdings.values():
            for channel, (start, end) in each.channels().items():
                first, last = found.get(channel, (start, end))
                found[channel] = min(first, start), max(last, end)
        return found

    def held(self, start_ns: int, end_ns: int) -> dict[str, list[Held]]:
        """The files of either archive with data in the span, by channel."""
        found: dict[str, list[Held]] = {}
        for each in self.holdings.values():
            for item in each.between(start_ns, end_ns):
                found.setdefault(item.channel, []).append(item)
        return found

    def is_running(self, role: str) -> bool:
        """By its heartbeat, so that asking never stands in a starting daemon's way."""
        beat = read_heartbeat(self.state, role)
        return bool(beat and beat.running)

    @contextmanager
    def lock(self, role: str) -> Iterator[None]:
        """Be the only process in this role. The lock ends with the process, however that ends."""
        self.state.mkdir(parents=True, exist_ok=True)
        with (self.state / f"{role}.lock").open("a+") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                file.seek(0)
                raise BusyError(
                    f"{role} is already running on {self.root} (process {file.read() or 'unknown'})"
                ) from None
            with suppress(OSError):  # the note is a courtesy, and the disk may be full
                os.ftruncate(file.fileno(), 0)
                os.write(file.fileno(), b"%d" % os.getpid())
            yield
