"""Stations as virtual events (Xie 2017, 6.4): their stacks stand in for an event's records."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.events.calibration import calibration_at
from noisemon.analyses.events.parameters import pick_settings_of, search_of
from noisemon.analyses.events.paths import PathLibrary
from noisemon.analyses.events.tables import SELF_TEST, EventStatus, VirtualEvent
from noisemon.errors import NotEnoughDataError
from noisemon.science.location.group_times import locate_station
from noisemon.science.location.search import Search
from noisemon.science.location.solution import UnlocatedError
from noisemon.store.project import Project

_PATHS_PER_ROUND = 600
"""A round ends when it has measured more paths than this, and its memory is then given back."""
_DAEMON_ROUNDS = 20
"""The rounds of a daemon's daily run. More would cover a large network sooner, but keep the other
slow jobs waiting."""


class LocatedStation(NamedTuple):
    """Part of the row of a virtual event that has a solution."""

    station: str
    reference_km: float
    error_km: float
    major_km: float


def located_stations(project: Project) -> list[LocatedStation]:
    """The stations whose last test gave a solution."""
    return project.table(SELF_TEST).where(status=EventStatus.OK).parts(LocatedStation)


def run_self_test(project: Project, now_ns: int) -> None:
    """Locate the stations that have a neighbour in reach, or as many as the run has rounds for."""
    library = PathLibrary(project, pick_settings_of(project))
    reach_km = project.settings.events.reference_km
    stations = _in_turn(project, _with_a_neighbour(library, reach_km))
    if not stations:
        raise NotEnoughDataError(f"no two stations with stacks are within {reach_km:g} km")

    rounds_left = _rounds(project, len(stations))
    for station in stations:
        try:
            row = _locate(library, station, search_of(project))
        except UnlocatedError as error:
            row = VirtualEvent(station=station, status=EventStatus(error.status), reason=str(error))
        project.table(SELF_TEST).put([row._replace(data_time=now_ns)])
        if library.measured_count > _PATHS_PER_ROUND:
            rounds_left -= 1
            if not rounds_left:
                break
            library = PathLibrary(project, library.pick_settings)


def _with_a_neighbour(library: PathLibrary, reach_km: float) -> list[str]:
    lat, lon = library.coordinates(library.partners)
    stations = []
    for station in library.partners:
        in_reach = library.places[station].to(lat, lon).distance_km <= reach_km
        # One of those in reach is the station itself.
        if np.count_nonzero(in_reach) > 1:
            stations.append(station)
    return stations


def _in_turn(project: Project, stations: Sequence[str]) -> list[str]:
    """The stations, with those tested longest ago first. Any others lose their rows."""
    table = project.table(SELF_TEST)
    tested_ns = {row.station: row.data_time for row in table.rows()}
    for station in tested_ns.keys() - stations:
        table.where(station=station).delete()
    return sorted(stations, key=lambda station: (tested_ns.get(station) or 0, station))


def _rounds(project: Project, station_count: int) -> int:
    """A backfill has one round. A user who names the job gets enough for every station."""
    if not project.patient:
        return 1
    return _DAEMON_ROUNDS if project.live else station_count


def _locate(library: PathLibrary, station: str, search: Search) -> VirtualEvent:
    """Locate a station from its neighbours' paths. Raises UnlocatedError as for an event."""
    truth = library.places[station]
    calibration = calibration_at(library, truth, among=library.partners[station], without=station)
    reference, reference_km = next(iter(calibration.references_km.items()))
    own_paths = [path for remote in calibration.remotes for path in library.paths(station, remote)]
    # The search starts at the nearest reference, which is about as wrong as a catalogue.
    start = library.places[reference]
    periods_s = library.pick_settings.periods_s
    location = locate_station(own_paths, calibration.reference_paths, start, periods_s, search)
    return VirtualEvent(
        station=station,
        status=EventStatus.OK,
        error_km=location.epicentre.km_to(truth),
        major_km=location.ellipse.major_km,
        minor_km=location.ellipse.minor_km,
        inside=location.ellipse.holds(*location.epicentre.offset_km(*truth)),
        reference_station=reference,
        reference_km=reference_km,
        remote_stations=len(location.stations),
        gap_deg=location.gap_deg,
    )
