"""Follow an FDSN event service."""

import hashlib
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from noisemon.analyses.events.data_time import newest_data_ns
from noisemon.analyses.events.intake import admit, withdraw
from noisemon.analyses.events.reading import note_problems, read_events
from noisemon.errors import NotEnoughDataError
from noisemon.formats.fdsn_events import Circle, ServiceError, fetch_events, service_name
from noisemon.formats.quakeml import Entry
from noisemon.science.angles import HALF_TURN_DEG
from noisemon.science.geodesy import KM_PER_DEGREE, geodesics, unit_vectors
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import DAY, SECOND, from_datetime, ns

log = logging.getLogger(__name__)

_MISSED_POLLS = 2
"""An event can slip between two pages once, so one absence does not withdraw it."""
_LOOKAHEAD_NS = DAY
"""A poll reaches this far beyond the data time, so events are known before their waves come in."""
_RADIUS_MARGIN = 1.01
"""Covers the difference, of up to 0.6%, between distances on the ellipsoid and on a sphere."""
_ADDRESS_DIGITS = 16
"""The hexadecimal digits of the stored digest of the service's URL."""


class ListedEvent(NamedTuple):
    """An event as the service last gave it. If withdrawn, or never read, it has no time."""

    digest: str
    time_ns: int | None
    missed_polls: int = 0


@dataclass(frozen=True)
class Polls:
    """What the polls of one service have left."""

    address: str | None = None
    """A digest of the URL, which may hold a password."""
    polled: int = 0
    """The wall time of the last poll."""
    error: str | None = None
    """Why the last poll failed, if it did."""
    through: int | None = None
    """The data time of the last poll that succeeded."""
    listed: dict[str, ListedEvent] = field(default_factory=dict)
    """By id, the events of that poll, and those that it missed but has not yet withdrawn."""


POLLS = State[Polls]("event_service", Polls, Polls())
"""How far the service has been followed."""


def ask_service(project: Project, start_ns: int, end_ns: int) -> list[Entry]:
    """The events of that span near the network. Raises ServiceError. A service must be set."""
    settings = project.settings.events
    assert settings.service
    circle = circle_around(project.metadata.sites(), settings.reference_km)
    return fetch_events(settings.service, start_ns, end_ns, circle, settings.page_size)


def circle_around(sites: Mapping[str, tuple[float, float]], reach_km: float) -> Circle | None:
    """A circle that holds every place within `reach_km` of a site, if there are any sites."""
    if not sites:
        return None
    lat, lon = np.array(list(sites.values())).T
    # The mean of vectors is right across the date line, where that of longitudes is not.
    x, y, z = unit_vectors(lat, lon).mean(axis=0)
    centre_lat = np.degrees(np.arctan2(z, np.hypot(x, y)))
    centre_lon = np.degrees(np.arctan2(y, x))
    radius_km = geodesics(centre_lat, centre_lon, lat, lon).distance_km.max() + reach_km
    radius_deg = min(_RADIUS_MARGIN * radius_km / KM_PER_DEGREE, HALF_TURN_DEG)
    return Circle(centre_lat, centre_lon, radius_deg)


def poll_if_due(project: Project, wall_ns: int) -> None:
    """Poll every `events.poll_s`. An outage is the job's reason for waiting, until it ends."""
    if not project.settings.events.service:
        return
    if _is_due(project, wall_ns):
        poll(project, wall_ns)
    if error := project.results.db.recall(POLLS).error:
        raise NotEnoughDataError(error)


def poll(project: Project, wall_ns: int) -> None:
    """Ask the service, and take in what is new, revised or withdrawn.

    The span asked for reaches back from the last good poll, so an outage loses nothing.
    """
    db = project.results.db
    now_ns = _data_time_ns(project, wall_ns)
    before = _earlier_polls(project)
    resume_ns = now_ns if before.through is None else min(before.through, now_ns)
    start_ns = resume_ns - round(project.settings.events.lookback_days * DAY)
    end_ns = now_ns + _LOOKAHEAD_NS
    try:
        entries = ask_service(project, start_ns, end_ns)
    except ServiceError as error:
        if str(error) != before.error:
            log.warning("%s; it will be asked again", error)
        db.remember(POLLS, replace(before, polled=wall_ns, error=str(error)))
        return

    listed = _admit_changes(project, entries, before.listed)
    # The query is in whole seconds, so an event within one of either end may rightly be absent.
    listed |= _count_absences(project, before.listed, listed, start_ns + SECOND, end_ns - SECOND)
    db.remember(POLLS, replace(before, polled=wall_ns, error=None, through=now_ns, listed=listed))


def _is_due(project: Project, wall_ns: int) -> bool:
    """A poll comes early if the data time has outrun the last one, as it does in a fast replay."""
    polls = project.results.db.recall(POLLS)
    covered_until_ns = (polls.through or 0) + _LOOKAHEAD_NS
    if not polls.error and _data_time_ns(project, wall_ns) > covered_until_ns:
        return True
    return abs(wall_ns - polls.polled) >= ns(project.settings.events.poll_s)


def _data_time_ns(project: Project, wall_ns: int) -> int:
    """Before any data have come, this is the time at which they are to start."""
    start = project.settings.seedlink.start
    start_ns = from_datetime(start) if start else wall_ns
    return min(newest_data_ns(project) or start_ns, wall_ns)


def _earlier_polls(project: Project) -> Polls:
    """Those of another service, or another filter, do not count, or they would withdraw events."""
    url = str(project.settings.events.service)
    address = hashlib.sha256(url.encode()).hexdigest()[:_ADDRESS_DIGITS]
    polls = project.results.db.recall(POLLS)
    return polls if polls.address == address else Polls(address=address)


def _admit_changes(
    project: Project, entries: Sequence[Entry], before: Mapping[str, ListedEvent]
) -> dict[str, ListedEvent]:
    """Admit the entries that are new or have changed. Returns all of them, by id."""
    source = _name(project)
    listed = {}
    for entry in entries:
        known = before.get(entry.event_id)
        time_ns = known.time_ns if known else None
        if known is None or known.digest != entry.digest:
            events, problems = read_events([entry], source)
            note_problems(project, source, problems)
            for event in events:
                admit(project, event)
                time_ns = event.hypocentre.time_ns if event.hypocentre else None
        listed[entry.event_id] = ListedEvent(entry.digest, time_ns)
    return listed


def _count_absences(
    project: Project,
    before: Mapping[str, ListedEvent],
    listed: Mapping[str, ListedEvent],
    start_ns: int,
    end_ns: int,
) -> dict[str, ListedEvent]:
    """Withdraw the span's events that have been absent too often. Returns the other absent ones."""
    absent = {}
    for event_id, event in before.items():
        is_expected = event.time_ns is not None and start_ns < event.time_ns < end_ns
        if event_id in listed or not is_expected:
            continue
        missed_polls = event.missed_polls + 1
        if missed_polls < _MISSED_POLLS:
            absent[event_id] = event._replace(missed_polls=missed_polls)
        else:
            withdraw(project, event_id, f"{_name(project)} no longer lists it")
    return absent


def _name(project: Project) -> str:
    return service_name(project.settings.events.service or "")
