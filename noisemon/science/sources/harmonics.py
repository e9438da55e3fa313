"""Smooth functions of azimuth, with as much detail as the data support."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array

KERNEL_WIDTHS_RAD = np.radians([25.0, 40.0, 60.0, 90.0])
"""Trial angles over which the function stays alike, from a narrow lobe to a broad one."""
SIGNAL_TO_SCATTER = np.geomspace(0.01, 100, 9)
"""Trial variances of the function over that of the scatter, from none to speak of to nearly all."""
FREE_VARIANCE = 1e6
"""The prior variance of the mean, so large that the data alone decide it."""
MIN_VARIANCE = 1e-9
"""Keeps the prior precision finite for an order that a wide kernel rules out."""
MIN_MISFIT = 1e-12
"""Keeps the logarithm of a perfect fit finite."""
DRAWS = 200
"""Curves drawn from the posterior, which give a standard deviation to within 5%."""
MIN_DRAW_FREEDOM = 3
"""The fewest degrees of freedom with which Student's distribution has a finite variance."""


@dataclass(frozen=True)
class Harmonics:
    """The sum over `orders` n of a_n cos(n azimuth) + b_n sin(n azimuth).

    `mean` holds the posterior mean of the a_n and then of the b_n. `draws` is (draws, those
    coefficients), from the posterior.
    """

    orders: Array
    mean: Array
    draws: Array

    def at(self, azimuth_deg: Array) -> Array:
        """The posterior mean at these azimuths, without smoothing."""
        return np.asarray(_basis(azimuth_deg, self.orders) @ self.mean)

    def curves(self, azimuth_deg: Array, smoothing_deg: float) -> Array:
        """(1 + draws, azimuths), the mean first, smoothed by a Gaussian of that sigma."""
        gain = np.exp(-0.5 * (np.radians(smoothing_deg) * self.orders) ** 2)
        coefficients = np.vstack([self.mean, self.draws]) * np.tile(gain, 2)
        return np.asarray(coefficients @ _basis(azimuth_deg, self.orders).T)


@dataclass(frozen=True)
class _Posteriors:
    """The fit under each trial prior, which is the first axis of every array.

    `covariance` is for a scatter of 1, which `misfit` and `freedom` estimate. `probability` is
    that of the prior itself, given the data.
    """

    mean: Array
    covariance: Array
    misfit: Array
    freedom: int
    probability: Array


def fit_harmonics(
    azimuth_deg: Array, values: Array, weights: Array, orders: Sequence[int]
) -> Harmonics:
    """Gaussian-process regression on the circle. An order of 0, the mean, is left free.

    The width of the kernel and the ratio of signal to scatter are averaged over, each by its
    evidence, so a few pairs give a broad and uncertain curve and many give a sharp one. `weights`
    are inverse variances, on any scale.
    """
    order = np.array(orders)
    root_weight = np.sqrt(weights / weights.mean())
    design = _basis(azimuth_deg, order) * root_weight[:, None]
    freedom = len(values) - 1 if 0 in orders else len(values)
    posteriors = _solve(design, values * root_weight, _prior_variances(order), max(freedom, 1))
    return Harmonics(order, posteriors.probability @ posteriors.mean, _draw(posteriors))


def _basis(azimuth_deg: Array, orders: Array) -> Array:
    """(azimuths, 2 orders): the cosines, then the sines."""
    angle_rad = np.radians(azimuth_deg)[:, None] * orders
    return np.concatenate([np.cos(angle_rad), np.sin(angle_rad)], axis=1)


def _prior_variances(orders: Array) -> Array:
    """(priors, coefficients), over the variance of the scatter, for every width and ratio."""
    varies = orders > 0
    # A Gaussian kernel of width w gives order n a variance in proportion to exp(-(w n)^2 / 2).
    spectrum = np.exp(-0.5 * (KERNEL_WIDTHS_RAD[:, None] * orders) ** 2) * varies
    spectrum /= spectrum.sum(axis=1, keepdims=True)
    variance = (SIGNAL_TO_SCATTER[:, None, None] * spectrum).reshape(-1, len(orders))
    variance = np.where(varies, variance + MIN_VARIANCE, FREE_VARIANCE)
    return np.tile(variance, 2)


def _solve(design: Array, data: Array, prior_variance: Array, freedom: int) -> _Posteriors:
    """Bayesian linear regression of data d on a design G, for each diagonal prior covariance C.

    The precision is A = G'G + inv(C), the mean m = inv(A) G'd, and the misfit S = d'd - m'G'd.
    With the unknown scatter integrated out, the evidence is S^(-freedom / 2) / sqrt(|A| |C|).
    """
    precision = design.T @ design + np.eye(design.shape[1]) / prior_variance[:, None]
    covariance = np.linalg.inv(precision)
    projected = design.T @ data
    mean = covariance @ projected
    misfit = np.maximum(data @ data - mean @ projected, MIN_MISFIT)

    _, log_precision = np.linalg.slogdet(precision)
    log_determinants = log_precision + np.log(prior_variance).sum(axis=1)
    log_evidence = -0.5 * (freedom * np.log(misfit) + log_determinants)
    evidence = np.exp(log_evidence - log_evidence.max())
    return _Posteriors(mean, covariance, misfit, freedom, evidence / evidence.sum())


def _draw(posteriors: _Posteriors) -> Array:
    """(DRAWS, coefficients). Each draw picks a prior, then a scatter, then the coefficients."""
    rng = np.random.default_rng(0)
    priors, coefficients = posteriors.mean.shape
    prior = rng.choice(priors, DRAWS, p=posteriors.probability)
    chi_square = rng.chisquare(max(posteriors.freedom, MIN_DRAW_FREEDOM), DRAWS)
    scatter = np.sqrt(posteriors.misfit[prior] / chi_square)
    white = rng.standard_normal((DRAWS, coefficients, 1))
    correlated = np.linalg.cholesky(posteriors.covariance)[prior] @ white
    return np.asarray(posteriors.mean[prior] + correlated[..., 0] * scatter[:, None])
