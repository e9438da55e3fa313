"""Index the archive that noisemon only reads."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from noisemon.errors import InputError
from noisemon.formats.sds import day_of
from noisemon.formats.waveforms import index_file, spans_of
from noisemon.schedule.workers import Workers
from noisemon.store.holdings import Held
from noisemon.store.project import Project
from noisemon.store.scanned_files import FileStatus, ScannedFiles
from noisemon.times import DAY, EARLIEST, LATEST

log = logging.getLogger(__name__)

_FILES_PER_BATCH = 50
"""A batch is one task and one transaction. A larger one loses more work to an interruption."""

_WORTH_WORKERS_BYTES = 2**30
"""Less is indexed in about the time that workers take to start."""

_MARGIN_NS = DAY
"""Records run past the ends of their day files, so those this near a span are indexed with it."""

_NOT_WAVEFORMS = {".xml", ".csv", ".md", ".toml", ".json", ".png", ".pdf", ".pz", ".db", ".npys"}
"""Suffixes of files that often lie among waveforms, and are passed over without a warning."""


class _Indexed(NamedTuple):
    """What a file holds, and what is wrong with it, if anything."""

    path: str
    held: list[Held]
    problem: str | None = None


def scan_archive(
    project: Project,
    start_ns: int = EARLIEST,
    end_ns: int = LATEST,
    progress: Callable[[int, int], None] = lambda done, total: None,
    workers: Workers | None = None,
) -> None:
    """Read the headers of files that are new or changed. SDS files outside the span are left."""
    holdings = project.external
    if holdings is None:
        return
    if not holdings.root.is_dir():
        raise InputError(f"archive.path: {holdings.root} is not a folder")
    scanned = ScannedFiles(holdings)
    known = scanned.statuses()
    present = dict(waveform_files(holdings.root, project.root))
    scanned.forget(known.keys() - present.keys())
    changed = {
        path: status
        for path, status in sorted(present.items())
        if known.get(path) != status and _may_overlap(path, start_ns, end_ns)
    }
    changed_bytes = sum(status.size_bytes for status in changed.values())
    if workers is None or changed_bytes <= _WORTH_WORKERS_BYTES:
        workers = Workers()
    _index_in_batches(scanned, changed, workers, progress)


def _index_in_batches(
    scanned: ScannedFiles,
    files: Mapping[str, FileStatus],
    workers: Workers,
    progress: Callable[[int, int], None],
) -> None:
    paths = list(files)
    firsts = range(0, len(paths), _FILES_PER_BATCH)
    batches = [paths[first : first + _FILES_PER_BATCH] for first in firsts]
    done = 0
    progress(done, len(paths))
    for batch in workers.map(partial(_index_files, scanned.holdings.root), batches):
        with scanned.db.writing():
            for path, held, problem in batch:
                scanned.replace(path, files[path], held, problem)
                if problem:
                    log.warning("skipped %s", problem)
        done += len(batch)
        progress(done, len(paths))


def waveform_files(root: Path, project: Path) -> Iterator[tuple[str, FileStatus]]:
    """Each likely file below `root`, by its relative path, with its size and time of change.

    Links are followed, but no folder is entered twice, nor are the `project` folder's own stores.
    """
    passed = {project / "state", project / "archive"} - {root.resolve()}
    for folder, subfolders, names in os.walk(root, followlinks=True):
        real_folder = Path(folder).resolve()
        # The walk enters only those subfolders that are left in its list.
        if real_folder in passed:
            subfolders.clear()
            continue
        passed.add(real_folder)
        subfolders[:] = [name for name in subfolders if not name.startswith(".")]
        for name in names:
            path = Path(folder, name)
            if _may_hold_waveforms(path):
                status = path.stat()
                yield str(path.relative_to(root)), FileStatus(status.st_size, status.st_mtime_ns)


def _may_hold_waveforms(path: Path) -> bool:
    is_hidden = path.name.startswith(".")
    return not is_hidden and path.suffix.lower() not in _NOT_WAVEFORMS and path.is_file()


def _may_overlap(path: str, start_ns: int, end_ns: int) -> bool:
    """Only a name in the manner of SDS tells the day. Any other file may hold any time."""
    day_ns = day_of(path)
    if day_ns is None:
        return True
    return day_ns + DAY > start_ns - _MARGIN_NS and day_ns < end_ns + _MARGIN_NS


def _index_files(root: Path, paths: list[str]) -> list[_Indexed]:
    return [_index_file(root, path) for path in paths]


def _index_file(root: Path, path: str) -> _Indexed:
    try:
        spans = list(spans_of(root / path, index_file(root / path)))
    except (OSError, InputError) as error:
        return _Indexed(path, held=[], problem=str(error))
    return _Indexed(path, [Held(path, span.channel, span.start_ns, span.end_ns) for span in spans])
