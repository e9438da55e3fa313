"""Index the archive that noisemon only reads."""

import logging
import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from noisemon.errors import InputError
from noisemon.formats.sds import day_of
from noisemon.formats.waveforms import index_file, spans_of
from noisemon.schedule.workers import Workers
from noisemon.store.holdings import Held
from noisemon.store.project import Project
from noisemon.times import DAY, EARLIEST, LATEST

log = logging.getLogger(__name__)

_BATCH = 50
_WORTH_WORKERS_BYTES = 2**30
"""Less is indexed in about the time that workers take to start."""
_NOT_WAVEFORMS = {".xml", ".csv", ".md", ".toml", ".json", ".png", ".pdf", ".pz", ".db", ".npys"}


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
    known = {
        row[0]: row[1:] for row in holdings.db.tuples("select path, size, modified from files")
    }
    present = dict(waveform_files(holdings.root, project.root))
    changed = [
        path
        for path, status in sorted(present.items())
        if known.get(path) != status and _may_overlap(path, start_ns, end_ns)
    ]
    with holdings.db.writing():
        for path in known.keys() - present.keys():
            holdings.forget(path)
            holdings.db.run("delete from files where path = ?", path)
    batches = [changed[first : first + _BATCH] for first in range(0, len(changed), _BATCH)]
    worthwhile = sum(present[path][0] for path in changed) > _WORTH_WORKERS_BYTES
    index = partial(_index_files, holdings.root)
    progress(0, len(changed))
    for k, found in enumerate(
        (workers if workers and worthwhile else Workers()).map(index, batches)
    ):
        with holdings.db.writing():
            for path, (held, problem) in zip(batches[k], found, strict=True):
                holdings.forget(path)
                holdings.add(held)
                row = path, *present[path], problem
                holdings.db.run("insert or replace into files values (?, ?, ?, ?)", *row)
                if problem:
                    log.warning("skipped %s", problem)
        progress(k * _BATCH + len(found), len(changed))


def waveform_files(root: Path, project: Path) -> Iterator[tuple[str, tuple[int, int]]]:
    """Each likely file below `root`, by its relative path, with its size and time of change."""
    seen = {project / "state", project / "archive"} - {root.resolve()}
    for folder, subfolders, names in os.walk(root, followlinks=True):
        real = Path(folder).resolve()
        subfolders[:] = [] if real in seen else [s for s in subfolders if not s.startswith(".")]
        for name in [] if real in seen else names:
            path = Path(folder, name)
            if (
                not name.startswith(".")
                and path.suffix.lower() not in _NOT_WAVEFORMS
                and path.is_file()
            ):
                status = path.stat()
                yield str(path.relative_to(root)), (status.st_size, status.st_mtime_ns)
        seen.add(real)


def _may_overlap(path: str, start_ns: int, end_ns: int) -> bool:
    day = day_of(path)
    return day is None or start_ns - 2 * DAY < day < end_ns + DAY


def _index_files(root: Path, paths: list[str]) -> list[tuple[list[Held], str | None]]:
    """What each file holds, and what is wrong with it, if anything."""
    found: list[tuple[list[Held], str | None]] = []
    for path in paths:
        try:
            spans = list(spans_of(root / path, index_file(root / path)))
        except (OSError, InputError) as error:
            found.append(([], str(error)))
        else:
            found.append(([Held(path, s.channel, s.start_ns, s.end_ns) for s in spans], None))
    return found
