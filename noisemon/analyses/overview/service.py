"""The tables that say how the service itself is doing."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from noisemon.store.heartbeat import DAEMONS, Heartbeat, read_heartbeat
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.tables import Row, Time

STALLED_S = 900


def _state(beat: Heartbeat | None) -> str:
    if not (beat and beat.running):
        return "stopped"
    return "failing" if beat.error else "stalled" if beat.age_s > STALLED_S else "running"


def daemon_rows(project: Project) -> Iterator[Row]:
    """Without a SeedLink server, ingest has no work and is left out."""
    for daemon in DAEMONS:
        beat = read_heartbeat(project.state, daemon)
        if daemon != "ingest" or project.settings.seedlink.servers:
            alive = beat if beat and beat.running else None
            yield {
                "daemon": daemon,
                "state": _state(beat),
                "pid": alive and alive.pid,
                "started": alive and alive.started_ns,
                "progressed": beat and beat.beat_ns,
                "error": beat and beat.error,
            }


def progress_rows(project: Project) -> Iterator[Row]:
    clock = project.streams.clock
    for name in project.settings.profiles:
        stacks = project.stacks(name)
        yield {
            "profile": name,
            "pairs": stacks.db.value("select count(*) from links where active"),
            "received": clock and clock.newest_ns,
            "correlated": stacks.through_ns,
            "analysed": project.results.through_ns,
            "backlog_slots": stacks.backlog,
            "stack_bytes": stacks.db.value("select total(bytes) from sums"),
        }


def disk_rows(project: Project) -> Iterator[Row]:
    for folder in (project.state, project.archive):
        with suppress(FileNotFoundError):
            usage = shutil.disk_usage(folder)
            yield {"folder": folder.name, "free_bytes": usage.free, "size_bytes": usage.total}


class DaemonRow(NamedTuple):
    daemon: str
    state: str | None
    pid: int | None
    started: Time | None
    progressed: Time | None
    error: str | None


DAEMON_STATES = ComputedTable(
    "daemons",
    "Each daemon's state: running, failing, stalled or stopped.",
    DaemonRow,
    key=("daemon",),
    compute=daemon_rows,
)


class ProgresRow(NamedTuple):
    profile: str
    pairs: int | None
    received: Time | None
    correlated: Time | None
    analysed: Time | None
    backlog_slots: int | None
    stack_bytes: int | None


PROGRESS = ComputedTable(
    "progress",
    "The data time that each stage has reached, and the slots that are open or waiting.",
    ProgresRow,
    key=("profile",),
    compute=progress_rows,
)


class DiskRow(NamedTuple):
    folder: str
    free_bytes: int | None
    size_bytes: int | None


DISK = ComputedTable(
    "disk",
    "The file systems that hold the project's state and its archive.",
    DiskRow,
    key=("folder",),
    compute=disk_rows,
)
