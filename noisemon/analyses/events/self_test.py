"""Stations as virtual events (Xie 2017, 6.4): their stacks stand in for an event's records."""

import numpy as np

from noisemon.analyses.events.paths import PathLibrary, measuring_of, search_of
from noisemon.analyses.events.tables import SELF_TEST
from noisemon.errors import NotEnoughDataError
from noisemon.science.location.group_times import locate_station
from noisemon.science.location.solution import UnlocatedError
from noisemon.store.project import Project
from noisemon.store.tables import Row

_PATHS_AT_ONCE = 600
_DAEMON_ROUNDS = 20
"""A backfill measures one round of that many stacks, and a daemon this many rounds a day. The
stations tested longest ago come first, so that a large network is covered in turn."""


def run_self_test(project: Project, now_ns: int) -> None:
    db, library = project.results.db, PathLibrary(project, measuring_of(project))
    codes, reach_km = list(library.partners), project.settings.events.reference_km
    lat, lon = np.array([library.places[code] for code in codes]).reshape(-1, 2).T
    near = [
        c
        for c in codes
        if np.count_nonzero(library.places[c].to(lat, lon).distance_km <= reach_km) > 1
    ]
    tested = {row["station"]: row["data_time"] for row in SELF_TEST.get(db)}
    for station in tested.keys() - near:
        SELF_TEST.delete(db, "station = ?", station)
    if not near:
        raise NotEnoughDataError(f"no two stations with stacks are within {reach_km:g} km")
    rounds = 1 if not project.patient else _DAEMON_ROUNDS if project.live else len(near)
    for station in sorted(near, key=lambda code: (tested.get(code, 0), code)):
        row = {"station": station, "data_time": now_ns}
        try:
            row |= _locate(project, library, station)
        except UnlocatedError as error:
            row |= {"status": error.status, "reason": str(error)}
        SELF_TEST.put(db, [row])
        if library.measured > _PATHS_AT_ONCE:
            if not (rounds := rounds - 1):
                break
            library = PathLibrary(project, library.measuring)


def _locate(project: Project, library: PathLibrary, station: str) -> Row:
    """The search starts at the nearest reference, as wrong a start as a catalogue's."""
    truth = library.places[station]
    calibration = library.calibration(truth, library.partners[station], without=station)
    reference, reference_km = next(iter(calibration.references.items()))
    own = [path for remote in calibration.remotes for path in library.paths(station, remote)]
    start, periods_s = library.places[reference], library.measuring.periods_s
    location = locate_station(own, calibration.fans, start, periods_s, search_of(project))
    return {
        "status": "ok",
        "error_km": location.epicentre.km_to(truth),
        "major_km": location.ellipse.major_km,
        "minor_km": location.ellipse.minor_km,
        "inside": location.ellipse.holds(*location.epicentre.offset_km(*truth)),
        "reference_station": reference,
        "reference_km": reference_km,
        "remote_stations": len(location.stations),
        "gap_deg": location.gap_deg,
    }
