"""Keep the project's copy of the station metadata current."""

import logging
import time

from noisemon.errors import InputError
from noisemon.formats.inventory import Inventory, is_url, metadata_files, read_inventory
from noisemon.schedule.job import Job, Pace
from noisemon.store.project import Project
from noisemon.times import ns

log = logging.getLogger(__name__)


def _sources(project: Project) -> list[str]:
    paths = project.settings.inventory.paths
    return [path if is_url(path) else str(project.resolve(path)) for path in paths]


def _stamp(project: Project) -> list[object]:
    """Changes when the settings or any of the files do."""
    local = [project.resolve(source) for source in _sources(project) if not is_url(source)]
    files = [file for path in local for file in metadata_files(path)]
    stats = [[str(f), f.stat().st_size, f.stat().st_mtime_ns] for f in files if f.exists()]
    return [project.settings.inventory.model_dump(), stats]


def store_inventory(project: Project, inventory: Inventory, stamp: object = None) -> None:
    problems = [(each.station, each.message, each.doubtful) for each in inventory.problems]
    db = project.metadata.db
    with db.writing():
        for problem in set(problems) - set(project.metadata.problems()):
            log.warning("%s", problem[1])
        project.metadata.replace(inventory.epochs, problems)
        db.remember("stamp", stamp or _stamp(project))
        db.remember("read_at", time.time_ns())
        db.remember("error", None)


def refresh_metadata(project: Project, strict: bool = False) -> None:
    """Read the sources again if files have changed or a service is due.

    If that fails, the last good copy stays in use and the error is kept for the alerts. It is
    raised instead where there is no copy, or where `strict` is set and a changed file is at fault.
    """
    settings, db = project.settings.inventory, project.metadata.db
    stamp, remote = _stamp(project), any(map(is_url, settings.paths))
    changed = stamp != db.recall("stamp")
    wait_ns = ns(min(settings.refresh_s, 60) if db.recall("error") else settings.refresh_s)
    due = abs(time.time_ns() - db.recall("read_at", 0)) >= wait_ns
    retried = stamp == db.recall("failed_stamp") and db.recall("error") and not strict
    if not ((changed and not retried) or (due and (remote or changed))):
        return
    try:
        inventory = read_inventory(_sources(project), settings.channels, settings.ignore_dates)
    except InputError as error:
        if not project.metadata.version or (strict and changed):
            raise
        log.warning("%s; the metadata read earlier stay in use", error)
        with db.writing():
            db.remember("error", str(error))
            db.remember("failed_stamp", stamp)
            db.remember("read_at", time.time_ns())
    else:
        store_inventory(project, inventory, stamp)


METADATA_JOB = Job(
    "metadata",
    "Read the station metadata again when they may have changed.",
    lambda project, now_ns: refresh_metadata(project),
    every_s=5,
    pace=Pace.WALL,
)
