"""The tables of dispersion measurements, and the best of them for each path."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array
from noisemon.store.pairs import read_sites
from noisemon.store.project import Project
from noisemon.store.tables import Table, Time


class DispersionRow(NamedTuple):
    station_a: str
    station_b: str
    wave: str
    kind: str
    method: str
    period_s: float
    velocity_km_s: float | None
    sigma_km_s: float | None
    snr: float | None
    accepted: bool | None
    reason: str | None
    component: str | None
    distance_km: float | None
    profile: str


DISPERSION = Table(
    "dispersion",
    "Each pair's current group and phase velocities. A rejected point keeps its reason.",
    DispersionRow,
    key=("station_a", "station_b", "wave", "kind", "method", "period_s", "profile"),
)


class DispersionHistoryRow(NamedTuple):
    station_a: str
    station_b: str
    wave: str
    stage: int
    time: Time | None
    stacked_s: float | None
    period_s: Any
    group_km_s: Any
    phase_km_s: Any
    profile: str


HISTORY = Table(
    "dispersion_history",
    "Each pair's accepted curves, each time that its stack has grown by half.",
    DispersionHistoryRow,
    key=("station_a", "station_b", "wave", "profile", "stage"),
    span=("time", "time"),
)


class TripletRow(NamedTuple):
    wave: str
    period_s: float
    triplets: int | None
    outliers: int | None
    mean_s: float | None
    scatter_s: float | None
    sigma_s: float | None
    initial_phase_rad: float | None
    initial_phase_sigma_rad: float | None
    reason: str | None
    profile: str


TRIPLETS = Table(
    "triplets",
    "Lin's test of phase times along three stations in line: bias, scatter and initial phase.",
    TripletRow,
    key=("wave", "period_s", "profile"),
)


@dataclass(frozen=True)
class AcceptedPaths:
    """Parallel arrays with one entry for each pair, wave, kind and period."""

    station_a: Array
    station_b: Array
    wave: Array
    kind: Array
    period_s: Array
    velocity_km_s: Array
    sigma_km_s: Array
    distance_km: Array
    lat_a: Array
    lon_a: Array
    lat_b: Array
    lon_b: Array

    def __len__(self) -> int:
        return len(self.period_s)

    def rows(self, which: ArrayLike | slice) -> "AcceptedPaths":
        return AcceptedPaths(*(getattr(self, field.name)[which] for field in fields(self)))


def accepted_paths(
    project: Project,
    wave: str | None = None,
    kind: str | None = None,
    period_s: float | None = None,
) -> AcceptedPaths:
    """Of the accepted measurements of any method and profile, those with the least sigma."""
    db, rows = project.results.db, []
    if DISPERSION.exists(db):
        rows = db.tuples(
            "select station_a, station_b, wave, kind, period_s, velocity_km_s, min(sigma_km_s),"
            " distance_km from dispersion where accepted and wave = coalesce(?, wave)"
            " and kind = coalesce(?, kind) and period_s = coalesce(?, period_s)"
            " group by station_a, station_b, wave, kind, period_s",
            *(wave, kind, period_s),
        )
    places: dict[str, tuple[float, float]] = {}
    for profile in project.settings.profiles:
        places |= {s.station: (s.lat, s.lon) for s in read_sites(project.stacks(profile).db)}
    rows = [(*r, *places[r[0]], *places[r[1]]) for r in rows if r[0] in places and r[1] in places]
    kinds = (str,) * 4 + (float,) * 8
    return AcceptedPaths(*(np.array([row[k] for row in rows], t) for k, t in enumerate(kinds)))
