"""Follow an FDSN event service."""

import hashlib
import logging
from collections.abc import Sequence
from typing import Any

import numpy as np

from noisemon.analyses.events.intake import admit, note_problems, read_events, withdraw
from noisemon.analyses.events.records import newest_data_ns
from noisemon.errors import NotEnoughDataError
from noisemon.formats.fdsn_events import ServiceError, fetch_events, service_name
from noisemon.formats.quakeml import Entry
from noisemon.science.geodesy import KM_PER_DEGREE, geodesics, unit_vectors
from noisemon.store.project import Project
from noisemon.times import DAY, SECOND, from_datetime, ns

log = logging.getLogger(__name__)

_MISSED_POLLS = 2
"""An event can slip between two pages once, so one absence does not withdraw it."""


def ask_service(project: Project, start_ns: int, end_ns: int) -> list[Entry]:
    settings = project.settings.events
    assert settings.service
    return fetch_events(
        settings.service, start_ns, end_ns, _circle_deg(project), settings.page_size
    )


def _circle_deg(project: Project) -> tuple[float, float, float] | None:
    """One that holds every place with a reference in reach."""
    if not (sites := project.metadata.sites()):
        return None
    lat, lon = np.array(list(sites.values())).T
    x, y, z = unit_vectors(lat, lon).mean(axis=0)
    centre = np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
    radius_km = (
        geodesics(*centre, lat, lon).distance_km.max() + project.settings.events.reference_km
    )
    return *centre, min(1.01 * radius_km / KM_PER_DEGREE, 180)


def poll_if_due(project: Project, wall_ns: int) -> None:
    """An outage shows as the job's reason for waiting, until a poll succeeds."""
    settings, db = project.settings.events, project.results.db
    if not settings.service:
        return
    state = db.recall("event_service", {})
    raced = not state.get("error") and _now_ns(project, wall_ns) > state.get("through", 0) + DAY
    if raced or abs(wall_ns - state.get("polled", 0)) >= ns(settings.poll_s):
        poll(project, wall_ns)
    if error := db.recall("event_service")["error"]:
        raise NotEnoughDataError(error)


def _now_ns(project: Project, wall_ns: int) -> int:
    start = project.settings.seedlink.start
    return min(newest_data_ns(project) or (from_datetime(start) if start else wall_ns), wall_ns)


def poll(project: Project, wall_ns: int) -> None:
    """The span asked for reaches back from the last good poll, so an outage loses nothing."""
    settings, db, now_ns = project.settings.events, project.results.db, _now_ns(project, wall_ns)
    state: dict[str, Any] = db.recall("event_service", {})
    if state.get("address") != (address := _fingerprint(settings.service)):
        state = {"address": address}
    start_ns = min(state.get("through", now_ns), now_ns) - round(settings.lookback_days * DAY)
    try:
        entries = ask_service(project, start_ns, now_ns + DAY)
    except ServiceError as error:
        if str(error) != state.get("error"):
            log.warning("%s; it will be asked again", error)
        db.remember("event_service", state | {"polled": wall_ns, "error": str(error)})
        return
    listed = _follow(
        project, entries, state.get("listed", {}), start_ns + SECOND, now_ns + DAY - SECOND
    )
    news = {"polled": wall_ns, "error": None, "through": now_ns, "listed": listed}
    db.remember("event_service", state | news)


def _fingerprint(url: str | None) -> str:
    """Another service, or another filter, withdraws nothing. The URL may hold a password."""
    return hashlib.sha256(str(url).encode()).hexdigest()[:16]


def _follow(
    project: Project, entries: Sequence[Entry], before: dict[str, Any], start_ns: int, end_ns: int
) -> dict[str, Any]:
    """Admit what has changed. Returns each listed event's digest, time, and absences."""
    name, listed = service_name(project.settings.events.service or ""), {}
    for entry in entries:
        digest, time_ns, _ = before.get(entry.event_id, (None, None, 0))
        if digest != entry.digest:
            events, problems = read_events([entry], name)
            note_problems(project, name, problems)
            for event in events:
                admit(project, event)
                time_ns = event.hypocentre.time_ns if event.hypocentre else None
        listed[entry.event_id] = entry.digest, time_ns, 0
    for event_id, (digest, time_ns, missed) in before.items():
        if event_id in listed or time_ns is None or not start_ns < time_ns < end_ns:
            continue
        if missed + 1 < _MISSED_POLLS:
            listed[event_id] = digest, time_ns, missed + 1
        else:
            withdraw(project, event_id, f"{name} no longer lists it")
    return listed
