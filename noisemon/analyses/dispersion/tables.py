"""The tables of dispersion measurements, and the best of them for each path."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array
from noisemon.store.pairs import read_sites
from noisemon.store.project import Project
from noisemon.store.tables import Json, Table, Time

DISPERSION = Table(
    "dispersion",
    "Each pair's current group and phase velocities. A rejected point keeps its reason.",
    {
        "station_a": str,
        "station_b": str,
        "wave": str,
        "kind": str,
        "method": str,
        "period_s": float,
        "velocity_km_s": float,
        "sigma_km_s": float,
        "snr": float,
        "accepted": bool,
        "reason": str,
        "component": str,
        "distance_km": float,
        "profile": str,
    },
    key=("station_a", "station_b", "wave", "kind", "method", "period_s", "profile"),
)


HISTORY = Table(
    "dispersion_history",
    "Each pair's accepted curves, each time that its stack has grown by half.",
    {
        "station_a": str,
        "station_b": str,
        "wave": str,
        "stage": int,
        "time": Time,
        "stacked_s": float,
        "period_s": Json,
        "group_km_s": Json,
        "phase_km_s": Json,
        "profile": str,
    },
    key=("station_a", "station_b", "wave", "profile", "stage"),
    span=("time", "time"),
)
TRIPLETS = Table(
    "triplets",
    "Lin's test of phase times along three stations in line: bias, scatter and initial phase.",
    {
        "wave": str,
        "period_s": float,
        "triplets": int,
        "outliers": int,
        "mean_s": float,
        "scatter_s": float,
        "sigma_s": float,
        "initial_phase_rad": float,
        "initial_phase_sigma_rad": float,
        "reason": str,
        "profile": str,
    },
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
