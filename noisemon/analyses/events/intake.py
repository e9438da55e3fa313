"""Enter events in the agenda, from any source, once for each revision."""

from dataclasses import asdict

from noisemon.analyses.events.report import record_status
from noisemon.analyses.events.tables import (
    AGENDA,
    DOCUMENTS,
    EVENTS,
    AgendaEntry,
    Documents,
    EventStatus,
)
from noisemon.formats.quakeml import Event, Hypocentre
from noisemon.store.project import Project
from noisemon.times import EARLIEST


def admit(project: Project, event: Event, insist: bool = False) -> None:
    """Take in an event, its revision or its withdrawal.

    A revision is a change of time, place, depth or mechanism. A copy that says it is older than
    the one held is ignored, unless the caller insists.
    """
    with project.results.db.writing():
        held = project.table(AGENDA).where(event_id=event.entry.event_id).first()
        if held is None:
            if event.hypocentre is not None:
                _enter_revision(project, event, event.hypocentre, revision=1)
        elif _is_older(event, held) and not insist:
            return
        elif event.hypocentre is None:
            # The withdrawal's time is kept, so that an older copy cannot bring the event back.
            project.table(AGENDA).put([held._replace(updated=event.updated_ns or held.updated)])
            withdraw(project, held.event_id, "the catalogue has withdrawn it")
        elif held.hypocentre == asdict(event.hypocentre) and not held.withdrawn:
            _update_details(project, event, held)
        else:
            _enter_revision(project, event, event.hypocentre, held.revision + 1)


def withdraw(project: Project, event_id: str, reason: str) -> None:
    """Replace an event's results by the reason, and try it no more. This counts as a revision."""
    agenda = project.table(AGENDA)
    with project.results.db.writing():
        held = agenda.where(event_id=event_id, withdrawn=None).first()
        if held is None:
            return
        entry = AgendaEntry(
            event_id=event_id,
            hypocentre=held.hypocentre,
            magnitude=held.magnitude,
            updated=held.updated,
            revision=held.revision + 1,
            withdrawn=reason,
        )
        agenda.put([entry])
        record_status(project, entry, EventStatus.WITHDRAWN, reason)


def _is_older(event: Event, held: AgendaEntry) -> bool:
    """Whether the copy was made before the one held. Unless both are dated, it was not."""
    if not event.updated_ns or not held.updated:
        return False
    return event.updated_ns < held.updated


def _update_details(project: Project, event: Event, held: AgendaEntry) -> None:
    """Take the magnitude and the document from a copy that is no revision. Results stand."""
    project.table(AGENDA).put([held._replace(magnitude=event.magnitude, updated=event.updated_ns)])
    project.table(DOCUMENTS).where(event_id=held.event_id).update(original=event.entry.document)
    results = project.table(EVENTS).where(
        catalogue_time=held.catalogue.time_ns, event_id=held.event_id
    )
    results.update(magnitude=event.magnitude)


def _enter_revision(project: Project, event: Event, hypocentre: Hypocentre, revision: int) -> None:
    """Drop all that was found for the event, and make it due at once."""
    entry = AgendaEntry(
        event_id=event.entry.event_id,
        hypocentre=asdict(hypocentre),
        magnitude=event.magnitude,
        updated=event.updated_ns,
        revision=revision,
        due=EARLIEST,
    )
    documents = Documents(event_id=entry.event_id, original=event.entry.document, relocated=None)
    project.table(AGENDA).put([entry])
    project.table(DOCUMENTS).put([documents])
    record_status(project, entry, EventStatus.WAITING, "it has not been tried yet")
