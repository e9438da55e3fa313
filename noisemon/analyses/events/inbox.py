"""The watched folder: putting events into it, and taking them in from it."""

import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from noisemon.analyses.events.folder import subfolder, write_whole
from noisemon.analyses.events.intake import admit
from noisemon.analyses.events.reading import Reading, note_problems, read_events, read_file
from noisemon.errors import InputError
from noisemon.formats.quakeml import join_quakeml, split_quakeml
from noisemon.store.project import Project
from noisemon.times import SECOND

MOST_POSTED_EVENTS = 1000
"""Each event is read before the request is answered, so this bounds the work of one request."""

_MOST_NAMED_PROBLEMS = 10
"""A refusal names this many problems, which is enough to show what is wrong."""
_RANDOM_NAME_BYTES = 4
"""Tells apart the files of requests that come at the same instant."""

_SETTLE_NS = 10 * SECOND
"""A file that does not parse may still be being written, until it is this old."""
_UNFINISHED_SUFFIXES = (".tmp", ".part", ".partial", "~")
"""What copying programs and editors call their temporary files."""
_NOTE_NAME_CHARACTERS = 60
"""At up to four bytes each, these and ".txt" fit in the 255 bytes that a file's name may have."""


class _WaitingFile(NamedTuple):
    modified_ns: int
    path: Path


def hand_in(project: Project, content: bytes) -> Reading:
    """Put the readable events of a request in the inbox. It is an InputError if there are none.

    The server writes no results, so it leaves the events there for the analyse daemon.
    """
    source = "the request"
    entries = split_quakeml(content, source)
    if len(entries) > MOST_POSTED_EVENTS:
        raise InputError(f"{source} holds {len(entries)} events; send {MOST_POSTED_EVENTS} at most")
    reading = read_events(entries, source)
    if not reading.events:
        problems = "; ".join(reading.problems[:_MOST_NAMED_PROBLEMS])
        raise InputError(problems or f"{source} holds no events")

    name = f"posted-{time.time_ns()}-{secrets.token_hex(_RANDOM_NAME_BYTES)}.xml"
    document = join_quakeml(event.entry.document for event in reading.events)
    write_whole(subfolder(project, "inbox") / name, document)
    return reading


def take_in_folder(project: Project, wall_ns: int) -> None:
    """Admit the events in the inbox, from its oldest file on, and move the files out of it."""
    for file in sorted(_waiting_files(subfolder(project, "inbox"))):
        events, problems = read_file(file.path, file.path.name)
        is_fresh = abs(wall_ns - file.modified_ns) < _SETTLE_NS
        if problems and not events and is_fresh:
            continue
        for event in events:
            admit(project, event)
        note_problems(project, file.path.name, problems)
        _move_out(project, file, problems)


def _waiting_files(inbox: Path) -> Iterator[_WaitingFile]:
    if not inbox.is_dir():
        return
    for path in inbox.iterdir():
        is_unfinished = path.name.startswith(".") or path.name.endswith(_UNFINISHED_SUFFIXES)
        if not is_unfinished and path.is_file():
            # Whoever put the file there may take it away at any moment.
            with suppress(FileNotFoundError):
                yield _WaitingFile(path.stat().st_mtime_ns, path)


def _move_out(project: Project, file: _WaitingFile, problems: Sequence[str]) -> None:
    """A file goes to accepted/, or to rejected/ with a note of what is wrong."""
    target = subfolder(project, "rejected" if problems else "accepted") / file.path.name
    target.parent.mkdir(exist_ok=True)
    with suppress(FileNotFoundError):
        # One that has changed since it was read stays, and is read again.
        if file.path.stat().st_mtime_ns == file.modified_ns:
            file.path.replace(target)
    if problems:
        note = target.with_name(f"{target.name[:_NOTE_NAME_CHARACTERS]}.txt")
        text = "".join(f"{problem}\n" for problem in problems)
        write_whole(note, text.encode(errors="replace"))
