"""A value for each station, from measured differences between the two ends of each pair.

Differences leave a constant free in each group of stations that pairs join. `counted_from` fixes
it by stations whose values are known.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.layout import Layout

_OUTLIER_SIGMAS = 3
"""A measurement's weight is halved at this residual, as in Cauchy's loss. An anchor that lies
further from the others is outvoted. A Gaussian goes so far once in 370 times."""

_ROUNDS = 8
"""Of reweighting. A gross outlier loses most of its weight in each."""


@dataclass(frozen=True)
class StationValues:
    """`value` and `group` are (stations,). Only differences within one group mean anything."""

    value: Array
    covariance: Array
    group: Array


class Counted(NamedTuple):
    """(stations,) values and sigmas, which are NaN outside the anchors' group."""

    value: Array
    sigma: Array
    anchors: Array
    """The numbers of those that were not outvoted."""
    disagreement: float
    """The standard error of their mean if they disagree all the same, and otherwise 0."""


def solve_differences(layout: Layout, difference: Array, variance: Array) -> StationValues:
    """Robust least squares for difference = value_B - value_A.

    Both arrays are (pairs, measurements of each). An infinite variance marks a missing one. Where
    a station's measurements disagree more than their variances allow, its covariance grows.
    """
    is_measured = np.isfinite(variance)
    difference = np.where(is_measured, difference, 0)
    weight = 1 / variance
    for _ in range(_ROUNDS):
        pull = (weight * difference).sum(axis=1)
        value = _covariance(layout, weight) @ layout.total(-pull, pull)
        residual = difference - (value[layout.b] - value[layout.a])[:, None]
        weight = 1 / (variance + (residual / _OUTLIER_SIGMAS) ** 2)
    chi_square = layout.at_both((weight * residual**2).sum(axis=1))
    # The added terms draw the ratio towards 1 while there are few measurements.
    scale = np.maximum((chi_square + 2) / (layout.at_both(is_measured.sum(axis=1)) + 1), 1)
    weight /= np.maximum(scale[layout.a], scale[layout.b])[:, None]
    return StationValues(value, _covariance(layout, weight), _groups(_links(layout, weight)))


def _links(layout: Layout, weight: Array) -> Array:
    """The symmetric (stations, stations) matrix of the pairs' weights."""
    links = np.zeros((layout.stations, layout.stations))
    links[layout.a, layout.b] = weight.sum(axis=1)
    return links + links.T


def _groups(links: Array) -> Array:
    _, group = csgraph.connected_components(links > 0, directed=False)
    return np.asarray(group)


def _covariance(layout: Layout, weight: Array) -> Array:
    """The inverse of the normal matrix, with the mean of each group at zero."""
    links = _links(layout, weight)
    normal = np.diag(links.sum(axis=1)) - links
    group = _groups(links)
    together = group[:, None] == group
    mean = together / together.sum(axis=1)
    # A weight on each group's mean makes the matrix regular, and is taken off again.
    mean_weight = links.max() or 1.0
    return np.asarray(np.linalg.inv(normal + mean_weight * mean) - mean / mean_weight)


def counted_from(values: StationValues, anchors: Array, known: Array | float = 0.0) -> Counted:
    """The values, with the constant that puts the anchors at their `known` values on average.

    `anchors` are the numbers of stations of one group, and `known` broadcasts to (stations,).
    Anchors that disagree are left out one by one, for as long as most of them remain.
    """
    excess = values.value - known
    majority = len(anchors) // 2 + 1
    while True:
        share = _shares(values, anchors)
        zero = share @ excess[anchors]
        sigma = _sigmas_against(values, anchors, share)
        misfit = np.abs(excess[anchors] - zero)
        agrees = len(anchors) == 1 or (misfit <= _OUTLIER_SIGMAS * sigma[anchors]).all()
        if agrees or len(anchors) == majority:
            break
        # An outlier drags the mean towards itself, so the median picks the one to leave out.
        farthest = np.abs(excess[anchors] - np.median(excess[anchors])).argmax()
        anchors = np.delete(anchors, farthest)
    disagreement = 0.0 if agrees else float(np.sqrt(share @ misfit**2 / (len(anchors) - 1)))
    is_joined = values.group == values.group[anchors[0]]
    value = np.where(is_joined, values.value - zero, np.nan)
    return Counted(value, np.where(is_joined, sigma, np.nan), anchors, disagreement)


def _shares(values: StationValues, anchors: Array) -> Array:
    """Each anchor's share of their mean, by its precision."""
    if len(anchors) == 1:
        return np.ones(1)
    precision = 1 / np.diag(values.covariance)[anchors]
    return np.asarray(precision / precision.sum())


def _sigmas_against(values: StationValues, anchors: Array, share: Array) -> Array:
    """The sigma of each station's value less the anchors' mean."""
    with_mean = values.covariance[:, anchors] @ share
    variance = np.diag(values.covariance) - 2 * with_mean + with_mean[anchors] @ share
    return np.asarray(np.sqrt(np.maximum(variance, 0)))
