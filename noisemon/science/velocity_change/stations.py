"""Each station's velocity change, from those of its pairs."""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.layout import Layout


class StationMeans(NamedTuple):
    """Per station: the mean and its sigma, which are NaN without a pair, and the pairs in it."""

    mean: Array
    sigma: Array
    pairs: Array


def station_means(layout: Layout, values: Array, sigma: Array) -> StationMeans:
    """Each station's mean of its pairs' `values`, in their unit, weighted by trust / sigma^2.

    `values` and `sigma` are (pairs,), and NaN is left out. The sigma of a mean is
    1 / sqrt(sum of weights), and grows where the pairs scatter more than their own errors allow.
    """
    known = np.isfinite(values) & np.isfinite(sigma)
    values = np.where(known, values, 0)
    sigma = np.where(known, sigma, 1)
    weights = np.where(known, layout.trust / sigma**2, 0)

    pairs = _by_station(layout, known.astype(int))
    total_weight = np.where(pairs > 0, _by_station(layout, weights), np.nan)
    weighted_sum = _by_station(layout, weights * values)
    chi_square = _by_station(layout, weights * values**2) - weighted_sum**2 / total_weight
    # The added 1 makes up for the degree of freedom that the mean has taken.
    inflation = np.maximum((chi_square + 1) / np.maximum(pairs, 1), 1)
    return StationMeans(weighted_sum / total_weight, np.sqrt(inflation / total_weight), pairs)


def _by_station(layout: Layout, values: Array) -> Array:
    """Each station's sum of (pairs,) values, which count alike at both ends of a pair."""
    return layout.total(values, values)
