"""The three-station test of phase travel times (Lin et al. 2007, 4.2)."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array

_DETOUR, _LONGEST_DETOUR_KM = 0.05, 50.0
_LEAST_WAVELENGTHS = 2
_MOST = 200_000
_FEWEST = 3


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


def find_triplets(a: Array, b: Array, distance_km: Array) -> Array:
    """(triplets, 3) indices of paths between nearly collinear stations, the long leg first.

    `a` and `b` are the paths' stations, as whole numbers. The short legs together may exceed the
    long one by 5%, and by at most 50 km.
    """
    count = int(max(a.max(initial=0), b.max(initial=0))) + 1
    path = np.full((count, count), -1, np.int32)
    path[a, b] = path[b, a] = np.arange(len(a))
    found = [np.empty((0, 3), np.int32)]
    for legs in path:
        ends = np.flatnonzero(legs >= 0)
        first, second = (ends[k] for k in np.triu_indices(len(ends), 1))
        three = np.stack([path[first, second], legs[first], legs[second]], axis=1)
        three = three[three[:, 0] >= 0]
        d1, d2, d3 = distance_km[three].T
        straight = d2 + d3 - d1 < np.minimum(_DETOUR * d1, _LONGEST_DETOUR_KM)
        found.append(three[straight & (d1 > np.maximum(d2, d3))])
    triplets = np.concatenate(found)
    return triplets[:: max(-(-len(triplets) // _MOST), 1)]


def closure(triplets: Array, distance_km: Array, period_s: Array, phase_km_s: Array) -> Closure:
    """d1 (t2 + t3) / (d2 + d3) - t1 (eq. 5), from (paths, periods) velocities with NaN for none."""
    result = np.full((7, len(period_s)), np.nan)
    result[:2] = 0
    d1, d2, d3 = distance_km[triplets].T
    share = d1 / (d2 + d3)
    for k, period in enumerate(period_s):
        time_s = distance_km / phase_km_s[:, k]
        t1, t2, t3 = np.where(time_s > _LEAST_WAVELENGTHS * period, time_s, np.nan)[triplets].T
        misfit_s = share * (t2 + t3) - t1
        known = np.isfinite(misfit_s)
        if not known.any():
            continue
        kept = np.abs(misfit_s - np.median(misfit_s[known])) < period / 2
        result[:2, k] = kept.sum(), known.sum() - kept.sum()
        if kept.sum() >= _FEWEST:
            mean_s, scatter_s = misfit_s[kept].mean(), misfit_s[kept].std(ddof=1)
            to_rad = 2 * np.pi / period / (2 * share[kept].mean() - 1)
            independent = min(kept.sum(), len(np.unique(triplets[kept])) / 3)  # legs are shared
            phase = mean_s * to_rad, scatter_s * to_rad / independent**0.5
            result[2:, k] = mean_s, scatter_s, scatter_s / 3**0.5, *phase
    return Closure(*result)
