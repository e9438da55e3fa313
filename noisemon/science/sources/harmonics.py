"""Smooth functions of azimuth, with as much detail as the data support."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array

_WIDTHS_RAD = np.radians([25.0, 40.0, 60.0, 90.0])
_SIGNAL_TO_SCATTER = np.geomspace(0.01, 100, 9)
_DRAWS = 200


@dataclass(frozen=True)
class Harmonics:
    """Coefficients of the cosines, then the sines: the posterior mean, and (draws, ...) from it."""

    orders: Array
    mean: Array
    draws: Array

    def at(self, azimuth_deg: Array) -> Array:
        return np.asarray(_basis(azimuth_deg, self.orders) @ self.mean)

    def curves(self, azimuth_deg: Array, blur_deg: float) -> Array:
        """(1 + draws, azimuths), the mean first, smoothed by a Gaussian of that width."""
        gain = np.tile(np.exp(-0.5 * (np.radians(blur_deg) * self.orders) ** 2), 2)
        coefficients = np.vstack([self.mean, self.draws]) * gain
        return np.asarray(coefficients @ _basis(azimuth_deg, self.orders).T)


def _basis(azimuth_deg: Array, orders: Array) -> Array:
    angle = np.radians(azimuth_deg)[:, None] * orders
    return np.concatenate([np.cos(angle), np.sin(angle)], axis=1)


def fit_harmonics(
    azimuth_deg: Array, values: Array, weights: Array, orders: Sequence[int]
) -> Harmonics:
    """Gaussian-process regression on the circle. An order of 0, the mean, is left free.

    The width of the kernel and the ratio of signal to scatter are averaged over, each by its
    evidence, so a few pairs give a broad and uncertain curve and many give a sharp one.
    """
    order = np.array(orders)
    root = np.sqrt(weights / weights.mean())
    design, data = _basis(azimuth_deg, order) * root[:, None], values * root
    shape = np.exp(-0.5 * (_WIDTHS_RAD[:, None] * order) ** 2) * (order > 0)
    shape /= shape.sum(axis=1, keepdims=True)
    prior = (_SIGNAL_TO_SCATTER[:, None, None] * shape).reshape(-1, len(order))
    prior = np.tile(np.where(order > 0, prior + 1e-9, 1e6), 2)
    precision = design.T @ design + np.eye(design.shape[1]) / prior[:, None]
    covariance = np.linalg.inv(precision)
    means = covariance @ (design.T @ data)
    freedom = max(len(data) - (0 in orders), 1)
    misfit = np.maximum(data @ data - means @ (design.T @ data), 1e-12)
    volume = np.linalg.slogdet(precision)[1] + np.log(prior).sum(axis=1)
    evidence = -0.5 * (freedom * np.log(misfit) + volume)
    chance = np.exp(evidence - evidence.max())
    chance /= chance.sum()

    rng = np.random.default_rng(0)
    picks = rng.choice(len(chance), _DRAWS, p=chance)
    scatter = np.sqrt(misfit[picks] / rng.chisquare(max(freedom, 3), _DRAWS))
    white = rng.standard_normal((_DRAWS, design.shape[1], 1))
    spread = (np.linalg.cholesky(covariance)[picks] @ white)[..., 0] * scatter[:, None]
    return Harmonics(order, chance @ means, means[picks] + spread)
