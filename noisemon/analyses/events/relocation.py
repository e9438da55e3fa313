"""Try the events that are due, and record what comes of each."""

import logging
import time
from contextlib import suppress

from noisemon.analyses.events.agenda import due_entries, faults_at
from noisemon.analyses.events.attempt import Attempt, attempt
from noisemon.analyses.events.folder import subfolder
from noisemon.analyses.events.inbox import take_in_folder
from noisemon.analyses.events.report import Report, report_of, status_report
from noisemon.analyses.events.retry import rescheduled
from noisemon.analyses.events.service import poll
from noisemon.analyses.events.tables import AGENDA, AgendaEntry, EventResult, EventStatus
from noisemon.errors import NoisemonError
from noisemon.store.project import BusyError, Project
from noisemon.times import LATEST, SECOND, floor_to, iso

log = logging.getLogger(__name__)

_REST_NS = 15 * SECOND
"""Between live attempts at one revision, so that a trickle of late data costs little."""
_TURN_S = 2
"""A live run begins no attempt after this long, so that the folder is read and it can stop."""


def relocate_promptly(project: Project, wall_ns: int) -> None:
    """The daemon's job: take in the folder, and work on what is due for a short turn."""
    began_s = time.monotonic()
    subfolder(project, "inbox").mkdir(parents=True, exist_ok=True)
    # If the lock is taken, `relocate_past` is doing the same work.
    with suppress(BusyError), project.lock("events"):
        take_in_folder(project, wall_ns)
        for entry in due_entries(project, tried_by_ns=wall_ns - _REST_NS):
            relocate(project, entry)
            if time.monotonic() - began_s > _TURN_S:
                break


def relocate_past(project: Project, now_ns: int) -> None:
    """The backfill's job: take in the folder and the service, and try all that is due."""
    with suppress(BusyError), project.lock("events"):
        take_in_folder(project, time.time_ns())
        if project.settings.events.service:
            poll(project, time.time_ns())
        for entry in due_entries(project, tried_by_ns=LATEST):
            relocate(project, entry)


def relocate(project: Project, entry: AgendaEntry) -> None:
    """Try one event, and record the outcome unless a revision has overtaken it."""
    # These are noted first, so that a change during the attempt brings another.
    faults = faults_at(project, entry.catalogue.time_ns)
    slots = project.stacks(project.settings.events.profile).slot_count
    found, report = _attempt_and_report(project, entry)
    # A solution outlives its records, and an attempt that learns nothing does not undo it.
    keeps_solution = bool(entry.located) and found.lacks_records

    agenda = project.table(AGENDA)
    with project.results.db.writing():
        current = agenda.where(event_id=entry.event_id, revision=entry.revision).first()
        if current is None:
            return
        if report and not keeps_solution:
            report.write(project)
            if found.outcomes:
                _log_result(report.results[0], is_first=not entry.tried)
        located = found.is_located or keeps_solution
        agenda.put([rescheduled(current._replace(faults=faults), found, located, slots)])


def _attempt_and_report(project: Project, entry: AgendaEntry) -> tuple[Attempt, Report | None]:
    """There is no report if nothing is new. An error fails this event, and no other."""
    try:
        found = attempt(project, entry.catalogue, entry.inputs)
        return found, _report(project, entry, found)
    except Exception as error:
        is_expected = isinstance(error, NoisemonError)
        reason = str(error) if is_expected else repr(error)
        log.error("event %r failed: %s", entry.event_id, reason, exc_info=not is_expected)
        return Attempt(stack_slots=0), status_report(project, entry, EventStatus.FAILED, reason)


def _report(project: Project, entry: AgendaEntry, found: Attempt) -> Report | None:
    if found.awaited_ns:
        reason = f"waiting for data up to {iso(floor_to(found.awaited_ns, SECOND))}"
        return status_report(project, entry, EventStatus.WAITING, reason)
    return report_of(project, entry, found) if found.outcomes else None


def _log_result(result: EventResult, is_first: bool) -> None:
    if result.status is EventStatus.OK:
        text = "event %r relocated by %.1f km, to within %.1f km"
        log.info(text, result.event_id, result.shift_km, result.major_km)
    elif is_first:
        log.debug("event %r is not relocated: %s", result.event_id, result.reason)
