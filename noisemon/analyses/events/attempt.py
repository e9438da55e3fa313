"""One attempt to relocate one event, from what is stored."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from noisemon.analyses.events.paths import Calibration, PathLibrary, measuring_of, search_of
from noisemon.analyses.events.records import EventReader, record_span_s, recorded_until_ns
from noisemon.formats.quakeml import Hypocentre
from noisemon.science.location.coverage import FEWEST_STATIONS
from noisemon.science.location.group_times import Scene, locate_by_group_times
from noisemon.science.location.methods import Outcomes, locate_all
from noisemon.science.location.solution import Point, UnlocatedError
from noisemon.store.project import Project
from noisemon.times import ns


@dataclass
class Attempt:
    """What was found, as far as the attempt came.

    Without `outcomes`, it either waits for the data time `awaited_ns`, or met the same `inputs`
    as the attempt before. `span` is that of the records, and `slots` a typical stack's length.
    """

    outcomes: Outcomes = field(default_factory=dict)
    awaited_ns: int | None = None
    references: dict[str, float] = field(default_factory=dict)
    scene: Scene | None = None
    span: tuple[int, int] | None = None
    inputs: str | None = None
    slots: int | None = None


def attempt(project: Project, event: Hypocentre, known_inputs: str | None = None) -> Attempt:
    found = Attempt()
    try:
        _attempt(project, event, known_inputs, found)
    except UnlocatedError as error:
        found.outcomes = dict.fromkeys(project.settings.events.methods, error)
    return found


def _attempt(project: Project, event: Hypocentre, known_inputs: str | None, found: Attempt) -> None:
    settings, start = project.settings.events, Point(event.lat, event.lon)
    found.references = _screen(project, event)
    if (recorded_ns := recorded_until_ns(project)) < event.time_ns:
        found.awaited_ns = event.time_ns
        return
    found.slots = 0
    measuring = measuring_of(project, _depth_km(project, event))
    passing_ns = ns(project.stacks(settings.profile).profile.max_lag_s)
    library = PathLibrary(project, measuring, (event.time_ns, event.time_ns + passing_ns))
    calibration = library.calibration(start)
    span_s = record_span_s(calibration, start, settings.search_km, measuring)
    reader = EventReader(project, event.time_ns, span_s, measuring)
    if recorded_ns < reader.end_ns:
        found.awaited_ns = reader.end_ns
        return
    found.span, found.slots = (reader.start_ns, reader.end_ns), calibration.slots
    _require_records(len(reader.stations.keys() & calibration.remotes), len(calibration.remotes))
    calibration = library.calibration(start, reader.stations)
    found.inputs = reader.digest(calibration.remotes)
    if found.inputs == known_inputs:
        return
    records = reader.read(calibration, start)
    _require_records(len(records), len(calibration.remotes))
    scene = Scene(start, calibration.fans, records, measuring, search_of(project))
    calibration = _recentred(library, scene) or calibration
    found.scene, found.references = replace(scene, fans=calibration.fans), calibration.references
    tensor = None if event.tensor is None or event.depth_km is None else np.array(event.tensor)
    found.outcomes = locate_all(found.scene, settings.methods, tensor, settings.model)


def _screen(project: Project, event: Hypocentre) -> dict[str, float]:
    """The nearest station and its distance, unless the catalogue alone rules the event out."""
    settings, sites = project.settings.events, project.metadata.sites()
    if (event.depth_km or 0) > settings.max_depth_km:
        reason = (
            f"it is {event.depth_km:g} km deep; events.max_depth_km is {settings.max_depth_km:g}"
        )
        raise UnlocatedError("too-deep", reason)
    if not sites:
        raise UnlocatedError("no-reference", "the inventory has no stations")
    away_km = Point(event.lat, event.lon).to(*np.array(list(sites.values())).T).distance_km
    nearest, nearest_km = list(sites)[away_km.argmin()], float(away_km.min())
    if nearest_km > settings.reference_km:
        reason = f"the nearest station, {nearest}, is {nearest_km:.0f} km away"
        raise UnlocatedError(
            "no-reference", f"{reason}; events.reference_km is {settings.reference_km:g}"
        )
    return {nearest: nearest_km}


def _depth_km(project: Project, event: Hypocentre) -> float:
    """An unknown depth is taken as half the shortest wavelength, so the ellipse allows for one."""
    if event.depth_km is not None:
        return max(event.depth_km, 0)
    measuring = measuring_of(project)
    return measuring.band_s[0] * measuring.velocity_km_s[0] / 2


def _require_records(count: int, wanted: int) -> None:
    if count < FEWEST_STATIONS:
        reason = f"{count} of {wanted} remote stations have unbroken records of its surface waves"
        raise UnlocatedError("no-data", f"{reason}; {FEWEST_STATIONS} are needed")


def _recentred(library: PathLibrary, scene: Scene) -> Calibration | None:
    """The references around a first solution, which may not be those around the catalogue's."""
    lenient = replace(scene, search=replace(scene.search, max_gap_deg=360))
    with suppress(UnlocatedError):
        return library.calibration(locate_by_group_times(lenient)[0].epicentre, scene.records)
    return None
