"""Keep the project's copy of the station metadata current."""

import logging
import time
from typing import Any, NamedTuple

from noisemon.errors import InputError
from noisemon.formats.inventory import Inventory, is_url, metadata_files, read_inventory
from noisemon.schedule.job import Job, Pace
from noisemon.store.metadata import ERROR, MetadataProblem
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import ns

log = logging.getLogger(__name__)

_RETRY_S = 60
"""After a failure the sources are tried again this soon, however rarely they are otherwise read."""

_LOOK_EVERY_S = 5
"""A look costs only the status of each file, so an edit can take effect almost at once."""


class FileStamp(NamedTuple):
    """A file of metadata, which is taken to be unchanged for as long as this is."""

    path: str
    size_bytes: int
    modified_ns: int


class Stamp(NamedTuple):
    """What the metadata are read from. It changes when the settings or any of the files do."""

    settings: dict[str, Any]
    """The section `inventory`, as JSON."""
    files: list[FileStamp]


STAMP = State[Stamp | None]("stamp", Stamp | None, None)
"""That of the last reading that succeeded."""

_FAILED_STAMP = State[Stamp | None]("failed_stamp", Stamp | None, None)
"""That of the last reading that failed."""

READ_AT_NS = State[int]("read_at", int, 0)
"""When the sources were last tried, by the wall clock."""


def store_inventory(project: Project, inventory: Inventory, stamp: Stamp | None = None) -> None:
    """Make this the project's copy, and log the problems that are new.

    `stamp` is that from before it was read, so that a file which changed meanwhile is read again.
    """
    problems = [
        MetadataProblem(problem.station, problem.message, problem.doubtful)
        for problem in inventory.problems
    ]
    db = project.metadata.db
    with db.writing():
        for problem in set(problems) - set(project.metadata.problems()):
            log.warning("%s", problem.message)
        project.metadata.replace(inventory.epochs, problems)
        db.remember(STAMP, stamp or _stamp(project))
        db.remember(READ_AT_NS, time.time_ns())
        db.remember(ERROR, None)


def refresh_metadata(project: Project, strict: bool = False) -> None:
    """Read the sources again if files have changed or a service is due.

    If that fails, the last good copy stays in use and the error is kept for the alerts. It is
    raised instead where there is no copy, or where `strict` is set and a changed file is at fault.
    """
    settings = project.settings.inventory
    stamp = _stamp(project)
    changed = stamp != project.metadata.db.recall(STAMP)
    has_service = any(is_url(path) for path in settings.paths)
    # Files that have failed as they are wait for the next retry, unless the caller is strict.
    read_at_once = changed and (strict or not _has_failed(project, stamp))
    read_when_due = changed or has_service
    if not (read_at_once or (read_when_due and _is_due(project))):
        return
    try:
        inventory = read_inventory(_sources(project), settings.channels, settings.ignore_dates)
    except InputError as error:
        if not project.metadata.version or (strict and changed):
            raise
        log.warning("%s; the metadata read earlier stay in use", error)
        _note_failure(project, stamp, error)
    else:
        store_inventory(project, inventory, stamp)


def _sources(project: Project) -> list[str]:
    paths = project.settings.inventory.paths
    return [path if is_url(path) else str(project.resolve(path)) for path in paths]


def _stamp(project: Project) -> Stamp:
    local_paths = [project.resolve(source) for source in _sources(project) if not is_url(source)]
    files = []
    for path in local_paths:
        for file in metadata_files(path):
            if file.exists():
                status = file.stat()
                files.append(FileStamp(str(file), status.st_size, status.st_mtime_ns))
    return Stamp(project.settings.inventory.model_dump(), files)


def _has_failed(project: Project, stamp: Stamp) -> bool:
    """Whether the last reading failed, with the same settings and files."""
    return bool(project.metadata.error) and stamp == project.metadata.db.recall(_FAILED_STAMP)


def _is_due(project: Project) -> bool:
    wait_s = project.settings.inventory.refresh_s
    if project.metadata.error:
        wait_s = min(wait_s, _RETRY_S)
    # The wall clock may have been set back since.
    elapsed_ns = abs(time.time_ns() - project.metadata.db.recall(READ_AT_NS))
    return elapsed_ns >= ns(wait_s)


def _note_failure(project: Project, stamp: Stamp, error: InputError) -> None:
    db = project.metadata.db
    with db.writing():
        db.remember(ERROR, str(error))
        db.remember(_FAILED_STAMP, stamp)
        db.remember(READ_AT_NS, time.time_ns())


METADATA_JOB = Job(
    "metadata",
    "Read the station metadata again when they may have changed.",
    lambda project, now_ns: refresh_metadata(project),
    every_s=_LOOK_EVERY_S,
    pace=Pace.WALL,
)
