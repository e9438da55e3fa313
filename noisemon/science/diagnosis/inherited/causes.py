"""Weigh the causes for one station, taking its partners to be healthy.

Each cause's likelihood is integrated over the prior of its parameters, which is what they cost.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.evidence import Evidence
from noisemon.science.diagnosis.inherited.result import Cause
from noisemon.science.geodesy import heading

PRIORS = {Cause.HEALTHY: 0.94, Cause.CLOCK: 0.02, Cause.POLARITY: 0.01, Cause.POSITION: 0.01}
"""The share of stations expected to begin in each state. They are judgements, not counts. The
rest have a fault that none of these describes."""

NONE_FITS_PRIOR = 1 - sum(PRIORS.values())

CLOCK_BIAS_PERIODS = 1 / 30
"""The apparent clock error that sources give to all of a healthy station's pairs alike, as a share
of the band's middle period."""

POSITION_BIAS = 0.03
"""The apparent move that the ground around a healthy station gives it, as a share of its paths."""

FINE_SHIFTS = np.linspace(-1, 1, 81)
"""The errors that are integrated over, in middle periods, around zero and the best coarse one."""

COARSE_STEP_PERIODS = 1 / 3
POSITION_RANGE = 0.01, 30.0
"""The least and the greatest move that is tried, as shares of the station's median path."""

POSITION_RINGS = 32
POSITION_AZIMUTHS = 24
ZOOM_NODES = 13
ZOOMS = 2

ORDINARY_SHARE = 0.85
DECISIVE_LOG_RATIO = 20.0


class Estimate(NamedTuple):
    """A posterior mean and its standard deviation, along the least certain direction."""

    value: Array
    sigma: float


@dataclass(frozen=True)
class Verdict:
    """The log of prior times likelihood for each cause, and the best parameters of two of them."""

    log_weights: dict[Cause, float]
    error_s: Estimate
    moved_km: Estimate | None

    @property
    def log_sound(self) -> float:
        """The log weight of all that blames the station for nothing that can be named."""
        return float(np.logaddexp(self.log_weights[Cause.HEALTHY], np.log(NONE_FITS_PRIOR)))

    @property
    def log_odds(self) -> float:
        """Of any named fault."""
        faults = [weight for cause, weight in self.log_weights.items() if cause != Cause.HEALTHY]
        return float(np.logaddexp.reduce(faults) - self.log_sound)


def weigh_causes(evidence: Evidence, max_lag_s: float) -> Verdict:
    """Integrate each cause's likelihood. Clock errors are sought up to `max_lag_s`."""
    period_s = float(2 * np.pi / np.median(evidence.own.arrivals.peaks.band_omega))
    near_s = FINE_SHIFTS * period_s
    step_s = near_s[1] - near_s[0]
    blur_s = np.array([step_s / 2])
    errors_s = near_s
    log_ratio = evidence.of_clock(near_s, blur_s)
    bias_s = CLOCK_BIAS_PERIODS * period_s
    unbiased = np.abs(near_s) < 6 * bias_s
    log_bias = _log_normal(near_s[unbiased, None], bias_s) + np.log(step_s)
    healthy = _log_sum(log_ratio[unbiased] + log_bias)
    reversed_ratio = evidence.of_clock(near_s[unbiased], blur_s, sign=-1)
    polarity = _log_sum(reversed_ratio + log_bias)

    position = -np.inf
    moved_km = None
    usual = evidence.usual_log_ratio * evidence.own.trust.sum()
    if healthy < max(ORDINARY_SHARE * usual, DECISIVE_LOG_RATIO):
        far_s = near_s + _best_coarse_error_s(evidence, period_s, max_lag_s)
        far_s = far_s[np.abs(far_s) > period_s + step_s / 2]
        errors_s = np.concatenate([near_s, far_s])
        log_ratio = np.concatenate([log_ratio, evidence.of_clock(far_s, blur_s)])
        position, displaced, moved_km = _weigh_position(evidence)
        healthy = np.logaddexp(healthy, displaced)

    # Errors are spread evenly in their logarithm, from what sources can explain to the last lag.
    least_s = 3 * bias_s
    density = 1 / (2 * np.log(2 * max_lag_s / least_s) * np.hypot(errors_s, least_s))
    log_any = log_ratio + np.log(density * step_s)
    clock = _log_sum(log_any[np.abs(errors_s) > least_s])
    likelihoods = {
        Cause.HEALTHY: healthy,
        Cause.CLOCK: clock,
        Cause.POLARITY: polarity,
        Cause.POSITION: position,
    }
    log_weights = {cause: float(np.log(PRIORS[cause]) + likelihoods[cause]) for cause in Cause}
    return Verdict(log_weights, _estimate(errors_s[:, None], log_any), moved_km)


def _best_coarse_error_s(evidence: Evidence, period_s: float, max_lag_s: float) -> float:
    step_s = COARSE_STEP_PERIODS * period_s
    errors_s = np.arange(-max_lag_s, max_lag_s, step_s)
    log_ratio = evidence.of_clock(errors_s, np.array([step_s / 2]))
    return float(errors_s[np.argmax(log_ratio - np.log(np.hypot(errors_s, period_s)))])


def _weigh_position(evidence: Evidence) -> tuple[float, float, Estimate]:
    path_km = max(float(np.median(evidence.own.arrivals.distance_km)), 1e-3)
    radii_km = path_km * np.geomspace(*POSITION_RANGE, POSITION_RINGS)
    azimuths_deg = np.arange(POSITION_AZIMUTHS) * FULL_TURN_DEG / POSITION_AZIMUTHS
    moves_km = (radii_km[:, None, None] * heading(azimuths_deg)).reshape(-1, 2)
    steps_km = np.repeat(radii_km, POSITION_AZIMUTHS) * 2 * np.pi / POSITION_AZIMUTHS
    log_ratio = evidence.of_position(moves_km, steps_km / 3)
    best = np.argmax(log_ratio)
    centre_km = moves_km[best]
    reach_km = max(2 * steps_km[best], 3 * POSITION_BIAS * path_km)
    nodes = np.linspace(-1, 1, ZOOM_NODES)
    square = np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2)
    for _ in range(ZOOMS):
        moves_km = centre_km + reach_km * square
        step_km = reach_km * (nodes[1] - nodes[0])
        log_ratio = evidence.of_position(moves_km, np.array([step_km / 3]))
        estimate = _estimate(moves_km, log_ratio)
        centre_km = estimate.value
        reach_km = 3 * max(estimate.sigma, step_km / 2)
    log_ratio += 2 * np.log(step_km)
    bias_km = POSITION_BIAS * path_km
    area_km2 = 2 * np.pi * ((moves_km**2).sum(axis=1) + (3 * bias_km) ** 2)
    log_prior = -np.log(area_km2 * np.log(POSITION_RANGE[1] / (3 * POSITION_BIAS)))
    displaced = _log_sum(log_ratio + _log_normal(moves_km, bias_km))
    return _log_sum(log_ratio + log_prior), displaced, estimate


def _estimate(trials: Array, log_weights: Array) -> Estimate:
    """From trials of shape (trials, parameters)."""
    weights = np.exp(log_weights - _log_sum(log_weights))
    mean = weights @ trials
    covariance = (weights * (trials - mean).T) @ (trials - mean)
    return Estimate(mean, float(np.sqrt(max(np.linalg.eigvalsh(covariance)[-1], 0))))


def _log_normal(trials: Array, sigma: float) -> Array:
    """The log density of independent normal parameters, for (trials, parameters)."""
    return np.asarray((-((trials / sigma) ** 2) / 2 - np.log(np.sqrt(2 * np.pi) * sigma)).sum(-1))


def _log_sum(log_values: Array) -> float:
    return float(np.logaddexp.reduce(log_values))
