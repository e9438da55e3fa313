"""The three-station test of phase travel times (Lin et al. 2007, 4.2).

For three stations nearly in line, the times along the two short legs should add up to that along
the long leg. What is left over measures the bias and scatter of the times, without an earth model.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array

LEGS = 3
"""The paths of a triplet."""

NO_PATH = -1
"""The index for two stations that have no path between them."""

MAX_DETOUR_SHARE = 0.05
MAX_DETOUR_KM = 50.0
"""How far the short legs together may exceed the long one. More gives more triplets, but their legs
then cross different ground."""

MIN_LEG_WAVELENGTHS = 2
"""The near field would add its own error to a shorter leg."""

MAX_TRIPLETS = 200_000
"""More are thinned evenly, which bounds the time that a large network takes."""

MIN_TRIPLETS = 3
"""The scatter of fewer is too erratic to report."""


@dataclass(frozen=True)
class Closure:
    """By period: the statistics of Lin's corrected time difference, NaN for too few triplets.

    `outliers` counts the triplets left out for lying over half a period from the median, as a
    cycle skip does. `sigma_s` is the error of one travel time, `scatter_s` / sqrt(3). The initial
    phase is that which, added to the one assumed, would bring the mean to zero.
    """

    triplets: Array
    outliers: Array
    mean_s: Array
    scatter_s: Array
    sigma_s: Array
    initial_phase_rad: Array
    initial_phase_sigma_rad: Array


class _PeriodClosure(NamedTuple):
    """The fields of `Closure`, at one period."""

    triplets: int = 0
    outliers: int = 0
    mean_s: float = np.nan
    scatter_s: float = np.nan
    sigma_s: float = np.nan
    initial_phase_rad: float = np.nan
    initial_phase_sigma_rad: float = np.nan


def find_triplets(station_a: Array, station_b: Array, distance_km: Array) -> Array:
    """(triplets, 3) indices of paths between nearly collinear stations, the long leg first.

    The arguments are (paths,). The stations are given as whole numbers. The short legs together
    may exceed the long one by 5%, and by at most 50 km.
    """
    stations = int(max(station_a.max(initial=0), station_b.max(initial=0))) + 1
    path_between = np.full((stations, stations), NO_PATH, np.int32)
    path_between[station_a, station_b] = np.arange(len(station_a))
    path_between[station_b, station_a] = np.arange(len(station_a))

    found = []
    for middle in range(stations):
        triangles = _triangles_at(middle, path_between)
        found.append(triangles[_nearly_straight(distance_km[triangles])])
    triplets = np.concatenate(found)
    stride = max(math.ceil(len(triplets) / MAX_TRIPLETS), 1)
    return triplets[::stride]


def _triangles_at(middle: int, path_between: Array) -> Array:
    """(triangles, 3) paths: that between two other stations, then theirs to the middle one."""
    path_to = path_between[middle]
    partners = np.flatnonzero(path_to != NO_PATH)
    first, second = partners[np.array(np.triu_indices(len(partners), 1))]
    across = path_between[first, second]
    triangles = np.stack([across, path_to[first], path_to[second]], axis=1)
    return np.asarray(triangles[across != NO_PATH])


def _nearly_straight(legs_km: Array) -> Array:
    """In which (triangles, 3) the first leg is the longest, and the others hardly a detour."""
    long_km, first_km, second_km = legs_km.T
    detour_km = first_km + second_km - long_km
    allowed_km = np.minimum(MAX_DETOUR_SHARE * long_km, MAX_DETOUR_KM)
    return np.asarray((detour_km < allowed_km) & (long_km > np.maximum(first_km, second_km)))


def closure(triplets: Array, distance_km: Array, period_s: Array, phase_km_s: Array) -> Closure:
    """The statistics of d1 (t2 + t3) / (d2 + d3) - t1 in seconds (Lin et al. 2007, eq. 5).

    d and t are the legs' lengths and phase times, and leg 1 is the long one. The mean is positive
    if all times are too late. `phase_km_s` is (paths, periods), with NaN for none, and `triplets`
    comes from `find_triplets`.
    """
    d1, d2, d3 = distance_km[triplets].T
    straightness = d1 / (d2 + d3)
    by_field = np.empty((len(_PeriodClosure._fields), len(period_s)))
    for k, period in enumerate(period_s):
        time_s = distance_km / phase_km_s[:, k]
        time_s = np.where(time_s > MIN_LEG_WAVELENGTHS * period, time_s, np.nan)
        t1, t2, t3 = time_s[triplets].T
        residual_s = straightness * (t2 + t3) - t1
        by_field[:, k] = _summarise(residual_s, straightness, triplets, period)
    return Closure(*by_field)


def _summarise(
    residual_s: Array, straightness: Array, triplets: Array, period_s: float
) -> _PeriodClosure:
    """The statistics of one period's (triplets,) residuals, which are NaN if a leg has no time."""
    known = np.isfinite(residual_s)
    if not known.any():
        return _PeriodClosure()
    kept = np.abs(residual_s - np.median(residual_s[known])) < period_s / 2
    count = int(kept.sum())
    outliers = int(known.sum()) - count
    if count < MIN_TRIPLETS:
        return _PeriodClosure(count, outliers)

    mean_s = residual_s[kept].mean()
    scatter_s = residual_s[kept].std(ddof=1)
    # An initial phase delays every leg alike, so the residual gets it twice, less once.
    net_delays = 2 * straightness[kept].mean() - 1
    rad_per_s = 2 * np.pi / period_s / net_delays
    # Triplets share legs, so there are no more independent ones than the paths can make up.
    independent = min(count, len(np.unique(triplets[kept])) / LEGS)
    return _PeriodClosure(
        triplets=count,
        outliers=outliers,
        mean_s=mean_s,
        scatter_s=scatter_s,
        sigma_s=scatter_s / math.sqrt(LEGS),
        initial_phase_rad=mean_s * rad_per_s,
        initial_phase_sigma_rad=scatter_s * rad_per_s / independent**0.5,
    )
