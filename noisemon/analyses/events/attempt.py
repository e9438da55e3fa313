"""One attempt to relocate one event, from what is stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from noisemon.analyses.events.calibration import Calibration, calibration_at
from noisemon.analyses.events.data_time import recorded_until_ns
from noisemon.analyses.events.parameters import pick_settings_of, search_of
from noisemon.analyses.events.paths import PathLibrary
from noisemon.analyses.events.records import EventReader, record_span_s
from noisemon.formats.quakeml import Hypocentre
from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.geodesy import Point
from noisemon.science.location.coverage import FEWEST_STATIONS
from noisemon.science.location.event_data import EventData
from noisemon.science.location.group_times import locate_by_group_times
from noisemon.science.location.methods import Outcomes, locate_all
from noisemon.science.location.solution import Location, Status, UnlocatedError
from noisemon.settings.events import EventSettings
from noisemon.store.project import Project
from noisemon.times import ns


@dataclass
class Attempt:
    """What was found. Each step fills in more, so it also shows how far the attempt came."""

    references_km: dict[str, float] = field(default_factory=dict)
    """The references' distances, nearest first. Until they are chosen, the nearest station's."""
    awaited_ns: int | None = None
    """The data time for which it must wait, if it must."""
    stack_slots: int | None = None
    """A typical stack's length: None if the stacks were not looked at, and 0 if unknown."""
    span_ns: tuple[int, int] | None = None
    """The start and end of the event's records."""
    inputs: str | None = None
    """The digest of those records."""
    data: EventData | None = None
    """What the methods were given."""
    outcomes: Outcomes = field(default_factory=dict)
    """There are none if it must wait, or if it met the same records as the attempt before."""

    @property
    def is_located(self) -> bool:
        """Whether any method has a solution."""
        return any(isinstance(outcome, Location) for outcome in self.outcomes.values())

    @property
    def lacks_records(self) -> bool:
        """Whether it had no new records to go by: it has no outcome other than a lack of data."""
        return all(
            isinstance(outcome, UnlocatedError) and outcome.status is Status.NO_DATA
            for outcome in self.outcomes.values()
        )


def attempt(project: Project, event: Hypocentre, known_inputs: str | None = None) -> Attempt:
    """Try every method, unless the digest of the event's records is `known_inputs`."""
    found = Attempt()
    try:
        _take_steps(project, event, known_inputs, found)
    except UnlocatedError as error:
        found.outcomes = dict.fromkeys(project.settings.events.methods, error)
    return found


def screen(
    event: Hypocentre, sites: Mapping[str, tuple[float, float]], settings: EventSettings
) -> dict[str, float]:
    """The nearest station with its distance in km.

    Raises UnlocatedError if the catalogue alone rules the event out.
    """
    if (event.depth_km or 0) > settings.max_depth_km:
        limit = f"events.max_depth_km is {settings.max_depth_km:g}"
        raise UnlocatedError(Status.TOO_DEEP, f"it is {event.depth_km:g} km deep; {limit}")
    if not sites:
        raise UnlocatedError(Status.NO_REFERENCE, "the inventory has no stations")

    lat, lon = np.array(list(sites.values())).T
    distance_km = Point(event.lat, event.lon).to(lat, lon).distance_km
    nearest = list(sites)[distance_km.argmin()]
    nearest_km = float(distance_km.min())
    if nearest_km > settings.reference_km:
        reason = (
            f"the nearest station, {nearest}, is {nearest_km:.0f} km away; "
            f"events.reference_km is {settings.reference_km:g}"
        )
        raise UnlocatedError(Status.NO_REFERENCE, reason)
    return {nearest: nearest_km}


def _take_steps(
    project: Project, event: Hypocentre, known_inputs: str | None, found: Attempt
) -> None:
    """Go as far as the data allow, with the cheapest steps first, and note each in `found`."""
    settings = project.settings.events
    start = Point(event.lat, event.lon)
    found.references_km = screen(event, project.metadata.sites(), settings)
    recorded_ns = recorded_until_ns(project)
    if recorded_ns < event.time_ns:
        found.awaited_ns = event.time_ns
        return

    # The stacks say how long the waves take, and so which records are needed.
    found.stack_slots = 0
    library = _library_for(project, event)
    calibration = calibration_at(library, start)
    span_s = record_span_s(calibration, start, settings.search_km, library.pick_settings)
    reader = EventReader(project, event.time_ns, span_s, library.pick_settings)
    if recorded_ns < reader.end_ns:
        found.awaited_ns = reader.end_ns
        return
    found.span_ns = (reader.start_ns, reader.end_ns)
    found.stack_slots = calibration.stack_slots

    # The remote stations are chosen again, so that none without records takes up a place.
    _require_records(len(reader.stations.keys() & calibration.remotes), calibration)
    calibration = calibration_at(library, start, among=reader.stations)
    found.inputs = reader.digest(calibration.remotes)
    if found.inputs == known_inputs:
        return

    records = reader.read(calibration, start)
    _require_records(len(records), calibration)
    search = search_of(project)
    data = EventData(start, calibration.reference_paths, records, library.pick_settings, search)
    calibration = _recentred(library, data) or calibration
    found.references_km = calibration.references_km
    found.data = replace(data, reference_paths=calibration.reference_paths)
    found.outcomes = _locate(found.data, event, settings)


def _library_for(project: Project, event: Hypocentre) -> PathLibrary:
    """The paths at the periods that the event excites, less the slots in which its waves pass."""
    pick_settings = pick_settings_of(project, _depth_km(project, event))
    # Waves that take longer than the greatest lag to cross a path cannot show in its stack.
    passing_ns = ns(project.stacks(project.settings.events.profile).profile.max_lag_s)
    return PathLibrary(project, pick_settings, (event.time_ns, event.time_ns + passing_ns))


def _depth_km(project: Project, event: Hypocentre) -> float:
    """An unknown depth is taken as half the shortest wavelength, so the ellipse allows for one."""
    if event.depth_km is not None:
        return max(event.depth_km, 0)
    pick_settings = pick_settings_of(project)
    shortest_period_s, _ = pick_settings.band_s
    slowest_km_s, _ = pick_settings.velocity_km_s
    return shortest_period_s * slowest_km_s / 2


def _require_records(count: int, calibration: Calibration) -> None:
    if count < FEWEST_STATIONS:
        reason = (
            f"{count} of {len(calibration.remotes)} remote stations have unbroken records of its "
            f"surface waves; {FEWEST_STATIONS} are needed"
        )
        raise UnlocatedError(Status.NO_DATA, reason)


def _recentred(library: PathLibrary, data: EventData) -> Calibration | None:
    """The calibration around a first solution, whose references may not be the catalogue's."""
    any_gap = replace(data.search, max_gap_deg=FULL_TURN_DEG)
    try:
        first = locate_by_group_times(replace(data, search=any_gap)).location
        return calibration_at(library, first.epicentre, among=data.records)
    except UnlocatedError:
        return None


def _locate(data: EventData, event: Hypocentre, settings: EventSettings) -> Outcomes:
    # A mechanism predicts no phase without a depth.
    has_source = event.tensor is not None and event.depth_km is not None
    tensor = np.array(event.tensor) if has_source else None
    return locate_all(data, settings.methods, tensor, settings.model)
