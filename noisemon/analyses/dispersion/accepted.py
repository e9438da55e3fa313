"""The best accepted velocity of each path, from which the maps are made."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from noisemon.analyses.dispersion.tables import DISPERSION
from noisemon.errors import NoisemonError
from noisemon.formats.output import write_csv
from noisemon.science.arrays import Array
from noisemon.store.conditions import col
from noisemon.store.pairs import Site, read_sites
from noisemon.store.project import Project

EXPORTED_COLUMNS = (
    "lat_a",
    "lon_a",
    "lat_b",
    "lon_b",
    "period_s",
    "velocity_km_s",
    "sigma_km_s",
    "station_a",
    "station_b",
)

_ONE_FOR_EACH = ("station_a", "station_b", "wave", "kind", "period_s")
_READ = (*_ONE_FOR_EACH, "velocity_km_s", "sigma_km_s", "distance_km")


@dataclass(frozen=True)
class AcceptedPaths:
    """Parallel arrays with one entry for each pair, wave, kind and period, in that order."""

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

    def rows(self, which: Array) -> "AcceptedPaths":
        """The entries with these indices, or for which this mask is true."""
        return AcceptedPaths(*(getattr(self, field.name)[which] for field in fields(self)))


def accepted_paths(
    project: Project,
    wave: str | None = None,
    kind: str | None = None,
    period_s: float | None = None,
) -> AcceptedPaths:
    """Of the accepted measurements of any method and profile, those with the least sigma."""
    accepted = project.table(DISPERSION).where(accepted=True)
    for column, value in (("wave", wave), ("kind", kind), ("period_s", period_s)):
        if value is not None:
            accepted = accepted.where(col(column).equals(value))
    best = accepted.best_columns(_ONE_FOR_EACH, least="sigma_km_s", columns=_READ)
    sites = _sites(project)
    lat_a, lon_a = _coordinates(best["station_a"], sites)
    lat_b, lon_b = _coordinates(best["station_b"], sites)
    paths = AcceptedPaths(
        station_a=np.array(best["station_a"], str),
        station_b=np.array(best["station_b"], str),
        wave=np.array(best["wave"], str),
        kind=np.array(best["kind"], str),
        period_s=np.array(best["period_s"], float),
        velocity_km_s=np.array(best["velocity_km_s"], float),
        sigma_km_s=np.array(best["sigma_km_s"], float),
        distance_km=np.array(best["distance_km"], float),
        lat_a=lat_a,
        lon_a=lon_a,
        lat_b=lat_b,
        lon_b=lon_b,
    )
    placed = np.isfinite(lat_a) & np.isfinite(lat_b)
    return paths if placed.all() else paths.rows(placed)


def _sites(project: Project) -> list[Site]:
    """Those of every profile."""
    sites = []
    for profile in project.settings.profiles:
        sites += read_sites(project.stacks(profile).db)
    return sites


def _coordinates(stations: list[str], sites: list[Site]) -> tuple[Array, Array]:
    """Each station's latitude and longitude, which are NaN if no profile has it any more."""
    number_of = {site.station: k for k, site in enumerate(sites)}
    unknown = len(sites)
    numbers = np.array([number_of.get(station, unknown) for station in stations], int)
    lat = np.append([site.lat for site in sites], np.nan)
    lon = np.append([site.lon for site in sites], np.nan)
    return lat[numbers], lon[numbers]


def export_paths(project: Project, out: Path, wave: str, kind: str) -> int:
    """Write the accepted paths as CSV, which `noisemon tomography` reads. Returns how many."""
    paths = accepted_paths(project, wave, kind)
    if not len(paths):
        raise NoisemonError(
            f"no {wave} {kind} velocity is accepted yet; `noisemon show dispersion` gives reasons"
        )
    columns = [getattr(paths, name).tolist() for name in EXPORTED_COLUMNS]
    rows = (dict(zip(EXPORTED_COLUMNS, row, strict=True)) for row in zip(*columns, strict=True))
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("w", encoding="utf-8", newline="") as file:
        write_csv(rows, EXPORTED_COLUMNS, file)
    return len(paths)
