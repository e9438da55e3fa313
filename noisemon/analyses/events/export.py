"""Find the QuakeML of relocated events."""

from collections.abc import Iterable

from noisemon.analyses.events.tables import DOCUMENTS, EVENTS
from noisemon.store.project import Project


def located_between(project: Project, start_ns: int, end_ns: int) -> list[str]:
    """The ids of the relocated events, oldest first."""
    where = "catalogue_time >= ? and catalogue_time < ? and status = 'ok' order by catalogue_time"
    rows = EVENTS.get(project.results.db, where, start_ns, end_ns)
    return list(dict.fromkeys(row["event_id"] for row in rows))


def relocated_documents(project: Project, event_ids: Iterable[str]) -> list[bytes]:
    """Those of the events that have been relocated."""
    where = "event_id = ? and relocated is not null"
    found = (DOCUMENTS.get(project.results.db, where, event_id) for event_id in event_ids)
    return [row["relocated"] for rows in found for row in rows]
