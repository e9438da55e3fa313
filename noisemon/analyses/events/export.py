"""Find the QuakeML of relocated events."""

from collections.abc import Iterable

from noisemon.analyses.events.tables import DOCUMENTS, EVENTS, EventStatus
from noisemon.store.conditions import col
from noisemon.store.project import Project


def located_between(project: Project, start_ns: int, end_ns: int) -> list[str]:
    """The ids of the relocated events that the catalogue puts in that span, oldest first."""
    time = col("catalogue_time")
    located = project.table(EVENTS).where(time >= start_ns, time < end_ns, status=EventStatus.OK)
    # An event has a row for each method.
    return list(dict.fromkeys(located.order_by("catalogue_time").values("event_id")))


def relocated_documents(project: Project, event_ids: Iterable[str]) -> list[bytes]:
    """The QuakeML, with the new origins, of those of the events that have been relocated."""
    relocated = project.table(DOCUMENTS).where(col("relocated").is_known())
    documents = []
    for event_id in event_ids:
        documents += relocated.where(event_id=event_id).values("relocated")
    return documents
