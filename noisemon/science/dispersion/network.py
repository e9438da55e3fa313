"""What a network's paths say together: a reference velocity, and which faint ridges are real."""

import math
from dataclasses import replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.measure import Measured
from noisemon.science.dispersion.neighbours import median_of_enough
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.reference import Reference

MIN_PATHS = 5
"""The phases of fewer paths line up at too many velocities by chance."""

MAX_PATHS = 300
"""More paths are thinned evenly, since they would only cost time."""

SEARCH_RANGE = (-0.1, 0.9)
SEARCH_STEP = 0.005
"""The values of ln(phase velocity / group velocity) that are tried: from 0.9 to 2.5 times the group
velocity, in steps of half the least heterogeneity."""

HETEROGENEITIES = (0.01, 0.025, 0.06)
"""The spreads of velocity between paths that are tried, in ln, from uniform ground to varied."""

PHASE_OVER_GROUP_VELOCITY = 1.15
"""A typical ratio. It sets the width of the likelihood, which must not depend on the velocity that
is being tried."""

PHASE_VARIANCE_RAD2 = 0.5
"""The variance that a phase is allowed on a path of any length. Less would let a few noisy short
paths decide."""

DECISIVE_LOG_LIKELIHOOD = 5.0
"""The network's velocity must be about 150 times as likely as any on another cycle, and as chance.
It overrules the earth model, so it has to be sure."""

SPREAD_OVER_HETEROGENEITY = 1.5
MIN_SPREAD = 0.02
"""The reference's spread, in ln, is wider than the best heterogeneity, since few are tried."""

FAINT_TOLERANCE_DEVIATIONS = 4.5
FAINT_TOLERANCE_LIMITS = (0.05, 0.35)
"""A faint point fits if its ln(slowness) is within 4.5 median deviations, which is 3 sigmas, of the
firm points'. The limits keep uniform ground from refusing all, and varied ground from taking all.
The rule was developed on the Feidong stacks."""

TINY_DISTANCE_KM = 1e-9
"""This stands in for the distance between two stations in one place."""


def confirm_faint_ridges(measured: Measured, distance_km: Array) -> Measured:
    """Accept a path's faint ridge if most of it arrives when the network's firm ridges do."""
    slowness_s_km = measured.time_s / np.maximum(distance_km[:, None], TINY_DISTANCE_KM)
    log_slowness = np.log(slowness_s_km)
    firm = np.where(measured.reason == Reason.ACCEPTED, log_slowness, np.nan)
    usual = median_of_enough(firm, axis=0)
    deviation = median_of_enough(np.abs(firm - usual), axis=0)
    tolerance = np.clip(FAINT_TOLERANCE_DEVIATIONS * deviation, *FAINT_TOLERANCE_LIMITS)

    faint = measured.reason == Reason.FAINT
    fitting = faint & (np.abs(log_slowness - usual) < tolerance)
    confirmed = fitting.sum(axis=1) > faint.sum(axis=1) / 2
    reason = np.where(faint & confirmed[:, None], Reason.ACCEPTED, measured.reason)
    return replace(measured, reason=reason)


def network_reference(
    period_s: Array, distance_km: Array, phase_rad: Array, time_s: Array
) -> Reference:
    """The velocity at which the wrapped phases of all paths line up against distance.

    `phase_rad` and the group `time_s` are (paths, periods), NaN where unusable. No cycle need be
    known, since paths of different lengths agree on one velocity only. Periods at which they do
    not single one out are NaN.
    """
    phase_km_s = np.full(len(period_s), np.nan)
    group_km_s = np.full(len(period_s), np.nan)
    spread = np.full(len(period_s), np.nan)
    for k, period in enumerate(period_s):
        paths = np.flatnonzero(np.isfinite(phase_rad[:, k] + time_s[:, k]))
        if len(paths) < MIN_PATHS:
            continue
        paths = paths[:: math.ceil(len(paths) / MAX_PATHS)]
        median_group_km_s = float(np.median(distance_km[paths] / time_s[paths, k]))
        omega_r = 2 * np.pi * distance_km[paths] / period
        found = _line_up(omega_r, phase_rad[paths, k], median_group_km_s)
        if found is not None:
            phase_km_s[k], spread[k] = found
            group_km_s[k] = median_group_km_s
    return Reference(phase_km_s, group_km_s, spread)


def _line_up(omega_r: Array, phase_rad: Array, group_km_s: float) -> tuple[float, float] | None:
    """The likeliest phase velocity and the spread about it, or None if no velocity stands out.

    `omega_r` is omega times each path's distance, so that kr is it over the phase velocity.
    """
    velocity_km_s = group_km_s * np.exp(np.arange(*SEARCH_RANGE, SEARCH_STEP))
    kr = omega_r / velocity_km_s[:, None]
    fits = _log_likelihoods(phase_rad - kr, omega_r, group_km_s)
    fit = fits.max(axis=0)
    best = int(fit.argmax())

    # A rival is a velocity that moves the median path by more than half a cycle. Chance is one too,
    # with a log-likelihood of 0.
    away = np.abs(np.log(velocity_km_s / velocity_km_s[best]))
    rivals = away > np.pi / np.median(kr[best])
    best_rival = fit[rivals].max(initial=0)
    at_end_of_search = best in (0, len(fit) - 1)
    if at_end_of_search or fit[best] < best_rival + DECISIVE_LOG_LIKELIHOOD:
        return None
    heterogeneity = HETEROGENEITIES[fits[:, best].argmax()]
    return velocity_km_s[best], max(SPREAD_OVER_HETEROGENEITY * heterogeneity, MIN_SPREAD)


def _log_likelihoods(residual_rad: Array, omega_r: Array, group_km_s: float) -> Array:
    """(heterogeneities, velocities), from (velocities, paths) residuals of phase.

    Each residual follows a wrapped Cauchy distribution, whose long tails forgive a bad path. Its
    density over that of chance is (1 - rho^2) / (1 + rho^2 - 2 rho cos(residual)), and its mean
    cosine is rho = exp(-variance / 2).
    """
    cosine = np.cos(residual_rad)
    fits = []
    for heterogeneity in HETEROGENEITIES:
        scatter_rad = heterogeneity * omega_r / group_km_s / PHASE_OVER_GROUP_VELOCITY
        rho = np.exp(-(scatter_rad**2 + PHASE_VARIANCE_RAD2) / 2)
        density = (1 - rho**2) / (1 + rho**2 - 2 * rho * cosine)
        fits.append(np.log(density).sum(axis=1))
    return np.array(fits)
