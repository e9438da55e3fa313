"""Read events from QuakeML, so that one that is unreadable does not stop the others."""

import logging
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from noisemon.analyses.events.tables import PROBLEMS, Problem
from noisemon.errors import InputError
from noisemon.formats.quakeml import MAX_QUAKEML_BYTES, Entry, Event, read_event, split_quakeml
from noisemon.store.project import Project
from noisemon.text import read_bytes

log = logging.getLogger(__name__)


class Reading(NamedTuple):
    """The readable events, and a message for each file or event that was not."""

    events: list[Event]
    problems: list[str]


def read_events(entries: Iterable[Entry], source: str) -> Reading:
    """Read the entries of a document. Messages call it `source`."""
    reading = Reading(events=[], problems=[])
    for entry in entries:
        try:
            reading.events.append(read_event(entry, source))
        except InputError as error:
            reading.problems.append(str(error))
    return reading


def read_file(path: Path, source: str) -> Reading:
    """Read a QuakeML file. Messages call it `source`."""
    try:
        entries = split_quakeml(read_bytes(path, MAX_QUAKEML_BYTES), source)
    except InputError as error:
        return Reading(events=[], problems=[str(error)])
    return read_events(entries, source)


def read_paths(paths: Iterable[Path]) -> Reading:
    """Read files, and the files in folders. A folder's hidden files and subfolders are left."""
    reading = Reading(events=[], problems=[])
    for path in paths:
        files = sorted(path.glob("[!.]*")) if path.is_dir() else [path]
        for file in files:
            if not file.is_dir():
                events, problems = read_file(file, str(file))
                reading.events.extend(events)
                reading.problems.extend(problems)
    return reading


def note_problems(project: Project, source: str, messages: Iterable[str]) -> None:
    """Log the messages, and keep them for users to see."""
    for message in messages:
        log.warning("%s", message)
        problem = Problem(time=time.time_ns(), source=_storable(source), message=_storable(message))
        project.table(PROBLEMS).put([problem])


def _storable(text: str) -> str:
    """A file's name may hold bytes that are not UTF-8, which SQLite would refuse."""
    return text.encode(errors="replace").decode()
