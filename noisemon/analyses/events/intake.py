"""Enter events in the agenda, from any source, once for each revision."""

import logging
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from noisemon.analyses.events.folder import subfolder, write_whole
from noisemon.analyses.events.report import record_status
from noisemon.analyses.events.tables import AGENDA, DOCUMENTS, EVENTS, PROBLEMS
from noisemon.errors import InputError
from noisemon.formats.quakeml import MAX_QUAKEML_BYTES, Entry, Event, read_event, split_quakeml
from noisemon.store.project import Project
from noisemon.text import read_bytes
from noisemon.times import EARLIEST, SECOND

log = logging.getLogger(__name__)

_SETTLE_NS = 10 * SECOND
"""A file that does not parse may still be being written, until it is this old."""
_UNFINISHED = (".tmp", ".part", ".partial", "~")


def read_events(entries: Iterable[Entry], source: str) -> tuple[list[Event], list[str]]:
    """The readable events, and a message for each of the others."""
    events, problems = [], []
    for entry in entries:
        try:
            events.append(read_event(entry, source))
        except InputError as error:
            problems.append(str(error))
    return events, problems


def read_file(path: Path, name: str) -> tuple[list[Event], list[str]]:
    try:
        return read_events(split_quakeml(read_bytes(path, MAX_QUAKEML_BYTES), name), name)
    except InputError as error:
        return [], [str(error)]


def note_problems(project: Project, source: str, messages: Iterable[str]) -> None:
    for message in messages:
        log.warning("%s", message)
        printable = (text.encode(errors="replace").decode() for text in (source, message))
        PROBLEMS.put_tuples(project.results.db, [(time.time_ns(), *printable)])


def admit(project: Project, event: Event, insist: bool = False) -> None:
    """A revision is a change of time, place, depth or mechanism.

    A copy that says it is older than the one held is ignored, unless the caller insists.
    """
    db, event_id = project.results.db, event.entry.event_id
    with db.writing():
        held = next(iter(AGENDA.get(db, "event_id = ?", event_id)), None)
        dated = held and held["updated"] and event.updated_ns and not insist
        if held and dated and event.updated_ns < held["updated"]:
            return
        news = {"magnitude": event.magnitude, "updated": event.updated_ns}
        if event.hypocentre is None:
            if held:
                AGENDA.put(db, [held | {"updated": event.updated_ns or held["updated"]}])
            withdraw(project, event_id, "the catalogue has withdrawn it")
            return
        hypocentre = asdict(event.hypocentre)
        if held and held["hypocentre"] == hypocentre and not held["withdrawn"]:
            AGENDA.put(db, [held | news])
            db.run(
                "update event_documents set original = ? where event_id = ?",
                event.entry.document,
                event_id,
            )
            if EVENTS.exists(db):
                where = "catalogue_time = ? and event_id = ?"
                db.run(
                    f"update events set magnitude = ? where {where}",
                    event.magnitude,
                    event.hypocentre.time_ns,
                    event_id,
                )
            return
        revision = held["revision"] + 1 if held else 1
        row = news | {"event_id": event_id, "hypocentre": hypocentre, "revision": revision}
        AGENDA.put(db, [row | {"due": EARLIEST}])
        DOCUMENTS.put(db, [{"event_id": event_id, "original": event.entry.document}])
        record_status(project, row, "waiting", "it has not been tried yet")


def withdraw(project: Project, event_id: str, reason: str) -> None:
    db = project.results.db
    with db.writing():
        for held in AGENDA.get(db, "event_id = ? and withdrawn is null", event_id):
            kept = {key: held[key] for key in ("event_id", "hypocentre", "magnitude", "updated")}
            row = kept | {"revision": held["revision"] + 1, "withdrawn": reason}
            AGENDA.put(db, [row])
            record_status(project, row, "withdrawn", reason)


def take_in_folder(project: Project, wall_ns: int) -> None:
    """Files go from inbox/ to accepted/, or to rejected/ with a note of what is wrong."""
    inbox, found = subfolder(project, "inbox"), []
    for path in inbox.iterdir() if inbox.is_dir() else ():
        if not (path.name.startswith(".") or path.name.endswith(_UNFINISHED)) and path.is_file():
            with suppress(FileNotFoundError):
                found.append((path.stat().st_mtime_ns, path))
    for modified_ns, path in sorted(found):
        events, problems = read_file(path, path.name)
        if problems and not events and abs(wall_ns - modified_ns) < _SETTLE_NS:
            continue
        for event in events:
            admit(project, event)
        note_problems(project, path.name, problems)
        target = subfolder(project, "rejected" if problems else "accepted") / path.name
        target.parent.mkdir(exist_ok=True)
        with suppress(FileNotFoundError):
            if path.stat().st_mtime_ns == modified_ns:  # otherwise it is read again
                path.replace(target)
        if problems:
            note = target.with_name(f"{target.name[:60]}.txt")
            write_whole(note, "".join(f"{line}\n" for line in problems).encode(errors="replace"))
