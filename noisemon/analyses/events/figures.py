"""What is kept of a relocation for its plots."""

from dataclasses import dataclass, fields

import numpy as np

from noisemon.analyses.events.tables import FIGURES
from noisemon.science.arrays import Array
from noisemon.science.filters import bandpass
from noisemon.science.location.group_times import Scene
from noisemon.science.location.search import misfit_surface
from noisemon.science.location.solution import Location
from noisemon.store.arrays import from_blob, to_blob
from noisemon.store.project import Project

_SAMPLES_PER_PERIOD = 6
_MOST_SAMPLES = 1500


@dataclass(frozen=True)
class Evidence:
    """`misfit_s` is (north, east) at `steps_km` from the epicentre.

    `records` and `greens` are (stations, times) on the vertical: the event from its new origin
    time, and the nearest reference's Green's function, stretched to the event's distance.
    """

    steps_km: Array
    misfit_s: Array
    references: Array
    stations: Array
    distance_km: Array
    times_s: Array
    records: Array
    greens: Array

    def to_bytes(self) -> bytes:
        return to_blob([getattr(self, field.name) for field in fields(self)])


def load_evidence(project: Project, event_id: str, method: str) -> Evidence | None:
    rows = FIGURES.get(project.results.db, "event_id = ? and method = ?", event_id, method)
    return Evidence(*from_blob(rows[0]["arrays"])) if rows else None


def evidence_of(scene: Scene, location: Location) -> Evidence:
    epicentre, arrivals, rate_hz = location.epicentre, location.arrivals, scene.measuring.rate_hz
    steps_km = np.linspace(-1, 1, 41) * max(
        1.3 * epicentre.km_to(scene.start), 3 * location.ellipse.major_km
    )
    band_s = arrivals.period_s.min() / 1.1, arrivals.period_s.max() * 1.1
    last_s = 1.2 * (arrivals.time_s.max() - location.time_s) + band_s[1]
    times_s = np.linspace(
        0, last_s, min(int(last_s / band_s[0] * _SAMPLES_PER_PERIOD), _MOST_SAMPLES)
    )

    def at(trace: Array, wanted_s: Array) -> Array:
        from scipy.ndimage import map_coordinates

        passed = bandpass(trace / np.abs(trace).max(), rate_hz, band_s)
        return np.asarray(map_coordinates(passed, [wanted_s * rate_hz]), np.float32)

    stations, records, greens = (
        location.stations,
        [],
        np.zeros((len(location.stations), len(times_s)), "f4"),
    )
    distance_km = np.array([epicentre.km_to(scene.records[code].place) for code in stations])
    for k, code in enumerate(stations):
        record = scene.records[code]
        records.append(at(record.samples[0], times_s + location.time_s - record.start_s))
        if fan := scene.fans.get((code, "rayleigh")):
            path = fan.paths[0]
            greens[k] = at(path.green, times_s * path.distance_km / distance_km[k])
    references = sorted({path.reference for fan in scene.fans.values() for path in fan.paths})
    misfit_s = misfit_surface(arrivals, location.weight, epicentre, steps_km).astype(np.float32)
    names = np.array(references), np.array(stations)
    return Evidence(steps_km, misfit_s, *names, distance_km, times_s, np.array(records), greens)
