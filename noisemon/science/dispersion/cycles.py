"""Choose the whole number of cycles in each branch of phase (Lin et al. 2007, eq. 4).

The rules and numbers here were developed with the Feidong stacks in view.
"""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.expectation import BranchPoints, Expectation, expected_phase
from noisemon.science.dispersion.readings import NO_BRANCH
from noisemon.science.dispersion.reference import Reference

CANDIDATE_STEPS = np.arange(-3, 4)
"""The cycles that are tried, counted from a first guess."""

DECISIVE_LOG_LIKELIHOOD = 1.0
"""The chosen cycle must beat the next by this, in the mean over its branch. More would leave fewer
wrong cycles, and more ambiguous ones."""

FULL_WEIGHT_SNR = 8
"""A point weighs as its squared SNR up to this, beyond which noise hardly matters to the cycle."""

MAX_USUAL_RATIO = 0.3
MAX_RATIO_FROM_ANOMALY = 0.35
"""ln(phase velocity / group velocity) costs nothing up to the reference's own, plus the anomaly of
a slow path. These cap the two terms, so that no cycle is free however fast it is."""

HIGH_RATIO_SIGMA = 0.1
"""The tolerance beyond that, in ln. Strong dispersion is much less surprising than a group velocity
above the phase velocity, which gets none."""

STUDENT_DEGREES = 4
"""Misfits follow Student's t with this many degrees of freedom, so one wild point cannot decide."""

TINY_KR_RAD = 1e-3
"""This stands in for a candidate's kr at or below zero, in a logarithm."""


def resolve_cycles(
    phase_rad: Array,
    branch: Array,
    group_rad: Array,
    snr: Array,
    omega_r: Array,
    reference: Reference,
    anchors: Array | bool = False,
) -> tuple[Array, Array]:
    """The phases with their cycles added, and whether each choice is clear: (paths, periods).

    `omega_r` is 2 pi distance / period, so that velocity is `omega_r` over phase. `group_rad` is
    the group time multiplied by the angular frequency.

    A whole branch takes one cycle, so the curve stays smooth. It is judged mostly where cycles lie
    far apart, which is at long periods, by two things: the reference, and the path's own group
    velocity, which is hardly ever above its phase velocity. A branch that has `anchors` is judged
    at those points alone.
    """
    resolved_rad = np.full(phase_rad.shape, np.nan)
    clear = np.zeros(phase_rad.shape, bool)
    usable = (branch != NO_BRANCH) & np.isfinite(phase_rad + group_rad + snr)
    if not usable.any():
        return resolved_rad, clear

    def at_points(values: Array | bool) -> Array:
        return np.asarray(np.broadcast_to(values, usable.shape)[usable])

    points = BranchPoints(
        branch=_number_across_paths(branch, usable),
        phase_rad=at_points(phase_rad),
        group_rad=at_points(group_rad),
        omega_r=at_points(omega_r),
        snr=at_points(snr),
        anchor=at_points(anchors),
        reference=Reference(
            phase_km_s=at_points(reference.phase_km_s),
            group_km_s=at_points(reference.group_km_s),
            spread=at_points(reference.spread),
        ),
    )
    cycles, lead = _choose_cycles(points)
    resolved_rad[usable] = points.phase_rad + 2 * np.pi * cycles[points.branch]
    clear[usable] = lead[points.branch] > DECISIVE_LOG_LIKELIHOOD
    return np.where(resolved_rad > 0, resolved_rad, np.nan), clear


def _number_across_paths(branch: Array, usable: Array) -> Array:
    """For each usable point, a number from 0 that only its own branch of its own path shares."""
    path, _ = np.nonzero(usable)
    label = path * (branch.max() + 1) + branch[usable]
    _, number = np.unique(label, return_inverse=True)
    return np.asarray(number)


def _choose_cycles(points: BranchPoints) -> tuple[Array, Array]:
    """Each branch's likeliest number of cycles, and its lead in log-likelihood over the next."""
    expected = expected_phase(points)
    weight = _weights(points, expected)
    # The first guess is no slower than the group velocity, whatever the reference says.
    missing_rad = np.minimum(expected.kr, points.group_rad) - points.phase_rad
    first_guess = np.rint(points.sum_by_branch(weight * missing_rad) / (2 * np.pi))

    costs = []
    for step in CANDIDATE_STEPS:
        cycles = first_guess + step
        kr = np.maximum(points.phase_rad + 2 * np.pi * cycles[points.branch], TINY_KR_RAD)
        reference_misfit = np.log(kr / expected.kr) * expected.kr / expected.sigma_rad
        cost = _student_cost(reference_misfit) + _student_cost(_group_misfit(points, kr))
        costs.append(points.sum_by_branch(weight * cost))
    best_step = CANDIDATE_STEPS[np.argmin(costs, axis=0)]
    ranked = np.sort(costs, axis=0)
    return first_guess + best_step, ranked[1] - ranked[0]


def _weights(points: BranchPoints, expected: Expectation) -> Array:
    """Each point's weight, which adds up to 1 along a branch.

    It falls as the fourth power of the expectation's sigma beyond one radian, so the points that
    can tell one cycle from the next decide.
    """
    strength = np.minimum(points.snr / FULL_WEIGHT_SNR, 1) ** 2
    weight = strength / (expected.sigma_rad**2 + 1) ** 2
    weight *= points.anchor | points.unanchored
    return np.asarray(weight / points.sum_by_branch(weight)[points.branch])


def _group_misfit(points: BranchPoints, kr: Array) -> Array:
    """By how many sigmas this kr puts the phase velocity below the path's own group velocity, which
    is negative, or too far above it."""
    # Each ratio is ln(phase velocity / group velocity).
    ratio = np.log(points.group_rad / kr)
    reference_ratio = np.log(points.reference.phase_km_s / points.reference.group_km_s)
    usual_ratio = np.minimum(reference_ratio, MAX_USUAL_RATIO)
    from_anomaly = np.clip(points.anomaly, 0, MAX_RATIO_FROM_ANOMALY)

    lowest_ratio = np.minimum(usual_ratio, 0)
    too_low = np.minimum(ratio - lowest_ratio, 0)
    too_high = np.maximum(ratio - usual_ratio - from_anomaly, 0)
    high_sigma = HIGH_RATIO_SIGMA + points.group_sigma
    return np.asarray(too_low / points.group_sigma + too_high / high_sigma)


def _student_cost(misfit: Array) -> Array:
    """Minus the log-likelihood under Student's t: (n + 1) / 2 ln(1 + misfit^2 / n)."""
    n = STUDENT_DEGREES
    return np.asarray((n + 1) / 2 * np.log1p(misfit * misfit / n))
