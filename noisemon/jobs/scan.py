"""Index the archive that noisemon only reads."""

import logging
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from noisemon.errors import InputError
from noisemon.formats.sds import day_of
from noisemon.formats.waveforms import index_file, spans_of
from noisemon.store.holdings import Held, Holdings
from noisemon.store.project import Project
from noisemon.times import DAY, EARLIEST, LATEST

log = logging.getLogger(__name__)

_BATCH = 200
_NOT_WAVEFORMS = {".xml", ".csv", ".md", ".toml", ".json", ".png", ".pdf", ".pz", ".db", ".npys"}


def scan_archive(
    project: Project,
    start_ns: int = EARLIEST,
    end_ns: int = LATEST,
    progress: Callable[[int, int], None] = lambda done, total: None,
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
    for first in range(0, len(changed), _BATCH):
        progress(first, len(changed))
        with holdings.db.writing():
            for path in changed[first : first + _BATCH]:
                row = path, *present[path], _index(holdings, path)
                holdings.db.run("insert or replace into files values (?, ?, ?, ?)", *row)
    progress(len(changed), len(changed))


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


def _index(holdings: Holdings, path: str) -> str | None:
    """Returns what is wrong with the file, if anything."""
    holdings.forget(path)
    file = holdings.root / path
    try:
        index = index_file(file)
    except (OSError, InputError) as error:
        log.warning("skipped %s", error)
        return str(error)
    holdings.add(Held(path, s.channel, s.start_ns, s.end_ns) for s in spans_of(file, index))
    return None
