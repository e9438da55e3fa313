"""When each event is tried, and tried again."""

import hashlib
import logging
import time
from collections.abc import Iterator
from contextlib import suppress

from noisemon.analyses.events.attempt import Attempt, attempt
from noisemon.analyses.events.folder import subfolder
from noisemon.analyses.events.intake import take_in_folder
from noisemon.analyses.events.records import faults_at, newest_data_ns, recorded_until_ns
from noisemon.analyses.events.report import record_status, report_of
from noisemon.analyses.events.service import poll
from noisemon.analyses.events.tables import AGENDA
from noisemon.errors import NoisemonError
from noisemon.formats.quakeml import Hypocentre
from noisemon.science.location.solution import Location, UnlocatedError
from noisemon.store.project import BusyError, Project
from noisemon.store.tables import Row
from noisemon.times import DAY, EARLIEST, LATEST, SECOND, iso

log = logging.getLogger(__name__)

_REST_NS = 15 * SECOND
"""Between attempts at one revision, so that a trickle of late data costs little."""
_TURN_S = 2
"""A live run begins no attempt after this long, so that the folder is read and it can stop."""
_GROWTH = {True: 1.0, False: 0.25}
"""By how much the stacks grow before a located event, or another, is tried again."""
_RECENT_NS = 60 * DAY
"""Located events this recent follow changes of settings, metadata and clock corrections."""


def relocate_promptly(project: Project, wall_ns: int) -> None:
    began = time.monotonic()
    subfolder(project, "inbox").mkdir(parents=True, exist_ok=True)
    with suppress(BusyError), project.lock("events"):
        take_in_folder(project, wall_ns)
        for held in _due(project, wall_ns - _REST_NS):
            relocate(project, held)
            if time.monotonic() - began > _TURN_S:
                break


def relocate_past(project: Project, now_ns: int) -> None:
    with suppress(BusyError), project.lock("events"):
        take_in_folder(project, time.time_ns())
        if project.settings.events.service:
            poll(project, time.time_ns())
        for held in _due(project, LATEST):
            relocate(project, held)


def _due(project: Project, rested_ns: int) -> Iterator[Row]:
    """New revisions come before repeats, and recent events before old ones."""
    db = project.results.db
    if not AGENDA.exists(db):
        return
    _notice_changes(project)
    where = "due <= ? and (tried is null or tried <= ? or tried > ?)"
    rows = AGENDA.get(db, where, recorded_until_ns(project), rested_ns, time.time_ns())
    yield from sorted(rows, key=lambda row: (bool(row["tried"]), -row["hypocentre"]["time_ns"]))


def _slots(project: Project) -> int:
    return int(
        project.stacks(project.settings.events.profile).db.value("select count(*) from ledger")
    )


def _notice_changes(project: Project) -> None:
    """Make due the events that late data, longer stacks or other news could change."""
    db, settings = project.results.db, project.settings.events
    stacks, seen = project.stacks(settings.profile), db.recall("event_agenda", {})
    news = {
        n: h.arrivals_since(seen.get("serials", {}).get(n, 0)) for n, h in project.holdings.items()
    }
    basis = settings, stacks.folder.name, project.metadata.version, len(stacks.pairs)
    corrections = sorted(project.results.corrections().by_station.items())
    now = {
        "serials": {name: serial for name, (_, serial) in news.items()},
        "basis": hashlib.sha256(repr(basis).encode()).hexdigest()[:16],
        "corrections": hashlib.sha256(repr(corrections).encode()).hexdigest()[:16],
        "slots": _slots(project),
    }
    if now == seen:
        return
    recent_ns = (newest_data_ns(project) or 0) - _RECENT_NS
    afresh = f"update event_agenda set due = {EARLIEST}, inputs = null where withdrawn is null and"
    with db.writing():
        for column in ("due", "retry_slots"):
            db.run(f"create index if not exists event_agenda_{column} on event_agenda ({column})")
        late = [(start, end) for spans, _ in news.values() for start, end in spans]
        db.run_many(f"update event_agenda set due = {EARLIEST} where end > ? and start < ?", late)
        db.run(f"{afresh} retry_slots <= ?", now["slots"])
        if now["basis"] != seen.get("basis", now["basis"]):
            db.run(f"{afresh} (located is not 1 or end > ?)", recent_ns)
        if now["corrections"] != seen.get("corrections"):
            for held in AGENDA.get(db, "end > ?", recent_ns):
                if held["faults"] != faults_at(project, held["hypocentre"]["time_ns"]):
                    db.run(f"{afresh} event_id = ?", held["event_id"])
        db.remember("event_agenda", now)


def relocate(project: Project, held: Row) -> None:
    """Try one row of the agenda, and record the outcome unless a revision has overtaken it."""
    db, event = project.results.db, Hypocentre(**held["hypocentre"])
    faults, slots, failure = faults_at(project, event.time_ns), _slots(project), None
    try:
        found = attempt(project, event, held["inputs"])
        report = report_of(project, held, found)
    except Exception as error:
        expected = isinstance(error, NoisemonError)
        found, failure = Attempt(slots=0), str(error) if expected else repr(error)
        log.error("event %r failed: %s", held["event_id"], failure, exc_info=not expected)
    located = any(isinstance(each, Location) for each in found.outcomes.values())
    lacking = all(
        isinstance(e, UnlocatedError) and e.status == "no-data" for e in found.outcomes.values()
    )
    with db.writing():
        current = AGENDA.get(
            db, "event_id = ? and revision = ?", held["event_id"], held["revision"]
        )
        if not current:
            return
        if held["located"] and lacking:
            located = True  # nothing is new, or the records have since expired
        elif failure:
            record_status(project, held, "failed", failure)
        elif found.awaited_ns:
            record_status(
                project,
                held,
                "waiting",
                f"waiting for data up to {iso(found.awaited_ns // SECOND * SECOND)}",
            )
        elif found.outcomes:
            report.write(project)
            _tell(report.rows[0], held)
        AGENDA.put(db, [current[0] | _next(held, found, located, slots) | {"faults": faults}])


def _next(held: Row, found: Attempt, located: bool, slots: int) -> Row:
    """Waits grow with the stacks and with the event's age, so attempts thin out geometrically."""
    start_ns, end_ns = found.span or (None, None)
    row = {"due": found.awaited_ns, "located": located, "start": start_ns, "end": end_ns}
    row["tried"] = None if found.awaited_ns else time.time_ns()
    if found.slots is None or found.awaited_ns:
        return row | {"inputs": None, "retry_slots": None}
    if found.inputs and found.inputs == held["inputs"]:
        return row
    first_slots = min(held["first_slots"] or slots, slots)
    wait = max(round(_GROWTH[located] * max(found.slots, slots - first_slots)), 1)
    return row | {"inputs": found.inputs, "first_slots": first_slots, "retry_slots": slots + wait}


def _tell(row: Row, held: Row) -> None:
    if row["status"] == "ok":
        text = "event %r relocated by %.1f km, to within %.1f km"
        log.info(text, row["event_id"], row["shift_km"], row["major_km"])
    elif not held["tried"]:
        log.debug("event %r is not relocated: %s", row["event_id"], row["reason"])
