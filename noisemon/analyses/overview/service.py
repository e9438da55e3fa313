"""The tables that say how the service itself is doing."""

import shutil
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from noisemon.schedule.record import RUNS, Outcome, Run
from noisemon.store.heartbeat import DAEMONS, Heartbeat, read_heartbeat
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.tables import Time
from noisemon.times import MINUTE_S

STALLED_S = 15 * MINUTE_S
"""A daemon that has made no progress for this long is stalled. A shorter time would notice a hang
sooner, but would take one long piece of work on a large network for one."""


class DaemonState(StrEnum):
    """Whether a daemon does its work."""

    RUNNING = "running"
    FAILING = "failing"
    """Its process lives, but reports an error."""
    STALLED = "stalled"
    """Its process lives, but makes no progress."""
    STOPPED = "stopped"


class DaemonStatus(NamedTuple):
    """A daemon, by the wall clock. One that is stopped has no `pid` and no `started`."""

    daemon: str
    state: DaemonState
    pid: int | None = None
    started: Time | None = None
    progressed: Time | None = None
    error: str | None = None


def daemon_rows(project: Project) -> Iterator[DaemonStatus]:
    """Each daemon's status. Without a SeedLink server, ingest has no work and is left out."""
    for daemon in DAEMONS:
        if daemon != "ingest" or project.settings.seedlink.servers:
            yield _daemon_status(daemon, read_heartbeat(project.state, daemon))


def _daemon_status(daemon: str, beat: Heartbeat | None) -> DaemonStatus:
    if beat is None:
        return DaemonStatus(daemon, DaemonState.STOPPED)
    if not beat.running:
        return DaemonStatus(daemon, DaemonState.STOPPED, progressed=beat.beat_ns, error=beat.error)
    return DaemonStatus(
        daemon=daemon,
        state=_state_while_alive(beat),
        pid=beat.pid,
        started=beat.started_ns,
        progressed=beat.beat_ns,
        error=beat.error,
    )


def _state_while_alive(beat: Heartbeat) -> DaemonState:
    if beat.error:
        return DaemonState.FAILING
    return DaemonState.STALLED if beat.age_s > STALLED_S else DaemonState.RUNNING


DAEMON_STATES = ComputedTable(
    "daemons",
    "Each daemon's state: running, failing, stalled or stopped.",
    DaemonStatus,
    key=("daemon",),
    compute=daemon_rows,
)


class Progress(NamedTuple):
    """How far one profile has come. A stage that has not begun has no data time."""

    profile: str
    pairs: int
    received: Time | None
    correlated: Time | None
    analysed: Time | None
    backlog_slots: int
    """The slots that are open, or wait to be computed or repaired."""
    stack_bytes: int


def progress_rows(project: Project) -> Iterator[Progress]:
    """Each profile's progress."""
    clock = project.streams.clock
    for profile in project.settings.profiles:
        stacks = project.stacks(profile)
        yield Progress(
            profile=profile,
            pairs=stacks.active_pair_count,
            received=clock.newest_ns if clock else None,
            correlated=stacks.through_ns,
            analysed=project.results.through_ns,
            backlog_slots=stacks.backlog,
            stack_bytes=stacks.stored_bytes,
        )


PROGRESS = ComputedTable(
    "progress",
    "The data time that each stage has reached, and the slots that are open or waiting.",
    Progress,
    key=("profile",),
    compute=progress_rows,
)


class DiskSpace(NamedTuple):
    """The file system that holds one of the project's folders."""

    folder: str
    free_bytes: int
    size_bytes: int


def disk_rows(project: Project) -> Iterator[DiskSpace]:
    """The space for the state and for the archive. A folder that is not there yet has no row."""
    for folder in (project.state, project.archive):
        try:
            usage = shutil.disk_usage(folder)
        except FileNotFoundError:
            continue
        yield DiskSpace(folder=folder.name, free_bytes=usage.free, size_bytes=usage.total)


DISK = ComputedTable(
    "disk",
    "The file systems that hold the project's state and its archive.",
    DiskSpace,
    key=("folder",),
    compute=disk_rows,
)


def failed_runs(project: Project) -> list[Run]:
    """The last run of each job that failed in it."""
    return project.table(RUNS).where(outcome=Outcome.FAILED).rows()
