"""Relocate the events that a user names, be they due or not."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from noisemon.analyses.events.intake import admit
from noisemon.analyses.events.reading import Reading, read_events, read_paths
from noisemon.analyses.events.relocation import relocate
from noisemon.analyses.events.service import ask_service
from noisemon.analyses.events.tables import AGENDA, EVENTS
from noisemon.formats.quakeml import Event
from noisemon.pipeline.scan import scan_archive
from noisemon.schedule.progress import Progress, no_progress
from noisemon.store.project import BusyError, Project
from noisemon.store.query import Query, Shown, select
from noisemon.times import HOUR

_SCAN_MARGIN_NS = HOUR
"""The archive is indexed this far either side of the events. Their records last minutes."""


def find_events(project: Project, paths: Sequence[Path], start_ns: int, end_ns: int) -> Reading:
    """The span's events, from files and folders, or without any from the service.

    A withdrawal has no time, and always counts.
    """
    if paths:
        events, problems = read_paths(paths)
    else:
        events, problems = read_events(ask_service(project, start_ns, end_ns), "events.service")
    in_span = [
        event
        for event in events
        if event.hypocentre is None or start_ns <= event.hypocentre.time_ns < end_ns
    ]
    return Reading(in_span, problems)


def take_in(project: Project, events: Sequence[Event]) -> list[str]:
    """Index the events' records, and admit them even over newer copies. Returns their ids."""
    times_ns = [event.hypocentre.time_ns for event in events if event.hypocentre]
    if times_ns:
        # If the lock is taken, a daemon is running, and keeps the index up to date itself.
        with suppress(BusyError), project.lock("correlate"):
            scan_archive(project, min(times_ns) - _SCAN_MARGIN_NS, max(times_ns) + _SCAN_MARGIN_NS)
    for event in events:
        admit(project, event, insist=True)
    return list(dict.fromkeys(event.entry.event_id for event in events))


def relocate_afresh(
    project: Project, event_ids: Sequence[str], progress: Progress = no_progress
) -> None:
    """Make a whole attempt at each of these events, even if nothing has changed since the last."""
    # A total of 0 draws no bar, which a single event does not need.
    total = len(event_ids) if len(event_ids) > 1 else 0
    for done, event_id in enumerate(event_ids, 1):
        entry = project.table(AGENDA).where(event_id=event_id, withdrawn=None).first()
        if entry:
            relocate(project, entry._replace(inputs=None))
        progress("Relocating", done, total)


def shown_results(project: Project, event_ids: Iterable[str]) -> list[Shown]:
    """These events' rows of the `events` table, as users see them."""
    rows = []
    for event_id in event_ids:
        rows += select(project, EVENTS, Query(equal={"event_id": event_id}))
    return rows
