"""Where in the network an event could be relocated. It follows from the pair rule, without data."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.analyses.events.parameters import pick_settings_of
from noisemon.pipeline.correlation.network import wanted_pairs
from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point
from noisemon.science.location.coverage import azimuthal_gap_deg, require_coverage
from noisemon.science.location.measure import FEWEST_WAVELENGTHS, PickSettings
from noisemon.science.location.solution import UnlocatedError
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable


class StationCoverage(NamedTuple):
    """How the usable paths of a station surround it, and why that is not enough, if it is not."""

    station: str
    lat: float
    lon: float
    possible: bool
    remote_stations: int
    gap_deg: float
    reason: str | None


def station_coverage(project: Project) -> Iterator[StationCoverage]:
    """The coverage of an event right at each station.

    A path is usable if it is long enough to measure, and its arrival fits in the lags.
    """
    settings = project.settings.events
    sites = project.metadata.sites()
    stacks = project.stacks(settings.profile)
    shortest_km = FEWEST_WAVELENGTHS * _typical_wavelength_km(pick_settings_of(project))
    partners: dict[str, list[str]] = {station: [] for station in sites}
    for station_a, station_b in wanted_pairs(project, stacks.profile, sites):
        partners[station_a].append(station_b)
        partners[station_b].append(station_a)

    for station, others in partners.items():
        place = Point(*sites[station])
        lat, lon = np.array([sites[other] for other in others]).reshape(-1, 2).T
        rays = place.to(lat, lon)
        is_long = rays.distance_km >= shortest_km
        is_usable = is_long & stacks.lag_windows.holds_signal(rays.distance_km)
        yield _judged(station, place, rays.azimuth_deg[is_usable], settings.max_gap_deg)


def _typical_wavelength_km(pick_settings: PickSettings) -> float:
    """The geometric middle of the band times that of the velocities."""
    return float(np.sqrt(np.prod(pick_settings.band_s) * np.prod(pick_settings.velocity_km_s)))


def _judged(station: str, place: Point, azimuth_deg: Array, max_gap_deg: float) -> StationCoverage:
    reason = None
    try:
        require_coverage(azimuth_deg, max_gap_deg)
    except UnlocatedError as error:
        reason = str(error)
    return StationCoverage(
        station=station,
        lat=place.lat,
        lon=place.lon,
        possible=reason is None,
        remote_stations=len(azimuth_deg),
        gap_deg=azimuthal_gap_deg(azimuth_deg),
        reason=reason,
    )


LOCATION_COVERAGE = ComputedTable(
    "location_coverage",
    "Whether the pairs that are correlated allow an event near each station to be relocated.",
    StationCoverage,
    key=("station",),
    compute=station_coverage,
)
