"""Error distributions whose tails let no single measurement overrule the others."""

import numpy as np

from noisemon.science.arrays import Array

_CAUCHY_WIDTH = 0.7
"""A Cauchy distribution of this many sigmas has about the quartiles of the normal one."""


def concentration(variance_rad2: Array) -> Array:
    """rho, from 0 to 1, of the wrapped Cauchy distribution that stands in for a normal one.

    The rho of a sum of two errors is the product of theirs. A wide normal distribution wraps to
    exp(-variance / 2), and a narrow one is matched by its quartiles.
    """
    width_rad = np.maximum(_CAUCHY_WIDTH * np.sqrt(variance_rad2), variance_rad2 / 2)
    return np.asarray(np.exp(-width_rad))


def phase_ratio(cosine: Array, rho: Array) -> Array:
    """The wrapped Cauchy density of a residual with this cosine, over that of a random phase."""
    return np.asarray((1 - rho**2) / (1 + rho**2 - 2 * rho * cosine))


def lag_density(residual_s: Array, variance_s2: Array) -> Array:
    """Student's t with 3 degrees of freedom, per second."""
    tail = 1 + residual_s**2 / (3 * variance_s2)
    return np.asarray(2 / np.pi / np.sqrt(3 * variance_s2) / tail**2)


def normalised(log_weights: Array) -> Array:
    """Weights that sum to 1 along the first axis."""
    weights = np.exp(log_weights - log_weights.max(axis=0))
    return np.asarray(weights / weights.sum(axis=0))
