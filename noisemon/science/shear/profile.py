"""A shear-velocity profile, which sums up many models that fit the curves."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.shear.diagnostics import has_converged
from noisemon.science.shear.fit import Fit
from noisemon.science.shear.model import INTERFACE_KM, vs_at

PERCENTILES = (2.5, 16, 50, 84, 97.5)
"""The median, and the points that are one and two sigma from it in a Gaussian."""

_DEPTH_SIGMA_SHARE = 0.2
_UNMODELLED_SHARE = 0.02
"""What smooth models leave out: a step may lie this share of the depth away, and finer layers and
the relations for Vp and density move Vs by this share. Both were chosen so that two sigma cover the
seven known models of docs/shear.md."""

_DEPTH_SHIFT_SEED = 1
"""Fixed, so that a profile is reproducible, and unlike the seed that the models are drawn with."""

_MIN_DEPTHS = 30
_STEP_MULTIPLES = (1, 2, 5)
"""A profile is given at this many depths or more, in steps of one of these times a power of ten."""

_DEPTH_COUNT_TOLERANCE = 0.01
"""Keeps rounding from refusing a step that gives exactly the least number of depths."""

_DEPTH_DECIMALS = 9
"""Depths are rounded, so that three steps of 0.1 km are written as 0.3."""


@dataclass(frozen=True)
class ShearProfile:
    """Vs at the depths that the curves see, each (depths,).

    `spread_km_s` is the standard deviation of the models, and `percentiles_km_s` (5, depths) their
    2.5, 16, 50, 84 and 97.5% points. `sigma_km_s` adds what smooth models leave out: steps that lie
    within a fifth of the depth, and 2% for finer layering and the relations for Vp and density.

    `predicted_km_s` is of the model that fits best, and runs through all the curves in order, as
    does `error_km_s`, the errors that were used. `misfit` is Xie's eq. 5.4 with the errors as
    given. `r_hat` and `effective_samples` are the worst over depth, and NaN if nothing was sampled.
    """

    depth_km: Array
    vs_km_s: Array
    sigma_km_s: Array
    spread_km_s: Array
    percentiles_km_s: Array
    predicted_km_s: Array
    error_km_s: Array
    misfit: float
    interface_km: float
    interface_sigma_km: float
    has_moho: bool
    monotonic: bool
    steps: int = 0
    r_hat: float = float("nan")
    effective_samples: float = float("nan")

    @property
    def converged(self) -> bool:
        """Whether it was sampled to an R-hat of 1.1 and 100 effective samples at every depth."""
        return has_converged(self.r_hat, self.effective_samples)


def depth_step_km(reach_km: float) -> float:
    """A round step that gives 30 to 75 depths down to `reach_km`."""
    decade_km = 10.0 ** np.floor(np.log10(reach_km / _MIN_DEPTHS))
    longest_km = reach_km / (_MIN_DEPTHS - _DEPTH_COUNT_TOLERANCE)
    steps_km = [multiple * decade_km for multiple in _STEP_MULTIPLES]
    return float(max(step_km for step_km in steps_km if step_km <= longest_km))


def profile_depths_km(reach_km: float, step_km: float | None) -> Array:
    """The multiples of the step down to the reach, and at least the first."""
    step_km = step_km or depth_step_km(reach_km)
    count = max(reach_km // step_km, 1)
    return (step_km * np.arange(1, count + 1)).round(_DEPTH_DECIMALS)


def summarise(fit: Fit, models: Array, depth_km: Array) -> ShearProfile:
    """The profile of (models, 13) parameters that were drawn about the best fit."""
    problem = fit.problem
    prior = problem.prior
    vs_km_s = vs_at(models, prior.bottom_km, depth_km)
    interface_km = models[:, INTERFACE_KM]
    return ShearProfile(
        depth_km=depth_km,
        vs_km_s=vs_km_s.mean(axis=0),
        sigma_km_s=_sigma_km_s(vs_km_s, _vs_at_shifted_depths(models, prior.bottom_km, depth_km)),
        spread_km_s=vs_km_s.std(axis=0),
        percentiles_km_s=np.percentile(vs_km_s, PERCENTILES, axis=0),
        predicted_km_s=problem.observed_km_s + fit.residuals * problem.sigma_km_s,
        error_km_s=problem.sigma_km_s,
        misfit=fit.misfit,
        interface_km=float(interface_km.mean()),
        interface_sigma_km=float(interface_km.std()),
        has_moho=prior.has_moho,
        monotonic=prior.monotonic,
    )


def _vs_at_shifted_depths(models: Array, bottom_km: float, depth_km: Array) -> Array:
    """(models, depths): Vs after all the depths of each model are scaled by a random factor."""
    draws = np.random.default_rng(_DEPTH_SHIFT_SEED).standard_normal((len(models), 1))
    return vs_at(models, bottom_km, depth_km * np.exp(_DEPTH_SIGMA_SHARE * draws))


def _sigma_km_s(vs_km_s: Array, shifted_km_s: Array) -> Array:
    """The uncertainty at each depth, from (models, depths) Vs as it is and at shifted depths."""
    mean_km_s = vs_km_s.mean(axis=0)
    shifted_variance = np.mean((shifted_km_s - mean_km_s) ** 2, axis=0)
    variance = np.maximum(shifted_variance, vs_km_s.var(axis=0))
    return np.asarray(np.sqrt(variance + (_UNMODELLED_SHARE * mean_km_s) ** 2))
