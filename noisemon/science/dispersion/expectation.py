"""What phase to expect on a path, from the reference and the path's own group velocity.

The rules and numbers here were developed with the Feidong stacks in view.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.reference import Reference

GROUP_SIGMA_SHARE = 0.01
GROUP_SIGMA_RAD = 0.5
GROUP_NOISE_RAD = 4
"""A group time is taken to be uncertain by 1%, plus (0.5 + 4 / SNR) / omega. This is generous, so
that a poor group time does not force a cycle."""

GROUP_ONLY_SHARE = 0.55
GROUP_ONLY_LIMITS = (-0.08, 0.35)
"""Of a path's anomaly in ln(group slowness), this share does not show in its phase slowness, since
slow ground lies at the top. What lies beyond the limits shows in full."""

SPREAD_PER_ANOMALY = 0.2
MAX_SPREAD = 0.2
"""That share is rough, so a fifth of the anomaly joins the spread, in ln. The cap holds because the
path's own group velocity limits its phase velocity, however vague the reference."""

PHASE_SIGMA_RAD = 0.4
"""What uneven sources and the near field can add to a phase."""

UNIFORM_MIN_POINTS = 8
UNIFORM_MAX_VARIATION = 0.015
"""A branch looks undispersed if its ln(group velocity) has a standard deviation below this, over at
least 8 periods, which is half a decade of the standard ones."""

UNIFORM_CONTRAST = 6
UNIFORM_MIN_ANOMALY_VARIATION = 0.02
"""Its anomaly must also vary 6 times as much, and by 0.02. Otherwise the branch may only lie on a
level stretch of an ordinary curve."""

UNIFORM_SPREAD = 0.02
"""How far, in ln, such a branch's phase velocity may differ from its group velocity."""


@dataclass(frozen=True)
class BranchPoints:
    """The points of all branches of all paths, as (points,) arrays."""

    branch: Array
    """Each point's branch, numbered from 0 across all paths."""
    phase_rad: Array
    """kr, but for whole cycles."""
    group_rad: Array
    """omega times the group time, which would be kr if there were no dispersion."""
    omega_r: Array
    """omega times the distance, in km/s. A velocity is this over its phase."""
    snr: Array
    anchor: Array
    """Whether the point is an anchor. A branch that has any is judged at those alone."""
    reference: Reference

    @cached_property
    def anomaly(self) -> Array:
        """ln(the reference's group velocity / the path's). It is positive on a slow path."""
        return np.asarray(np.log(self.group_rad * self.reference.group_km_s / self.omega_r))

    @cached_property
    def group_sigma(self) -> Array:
        """The uncertainty of ln(group time)."""
        sigma_rad = GROUP_SIGMA_RAD + GROUP_NOISE_RAD / self.snr
        return np.asarray(GROUP_SIGMA_SHARE + sigma_rad / self.group_rad)

    @cached_property
    def unanchored(self) -> Array:
        """Which points lie on a branch without anchors."""
        return np.asarray((self.sum_by_branch(self.anchor) == 0)[self.branch])

    def sum_by_branch(self, values: Array) -> Array:
        """(branches,) sums of (points,) values."""
        return np.bincount(self.branch, values)


class Expectation(NamedTuple):
    """The kr to expect at each point, and how far the measured phase may lie from it."""

    kr: Array
    sigma_rad: Array


def expected_phase(points: BranchPoints) -> Expectation:
    """The reference's kr, moved towards the path's own group velocity."""
    reference_kr = points.omega_r / points.reference.phase_km_s
    kr = reference_kr * np.exp(_phase_anomaly(points))
    spread = np.hypot(points.reference.spread, SPREAD_PER_ANOMALY * points.anomaly)
    spread = np.minimum(spread, MAX_SPREAD)

    uniform = points.unanchored & _undispersed(points)[points.branch]
    kr = np.where(uniform, points.group_rad, kr)
    spread = np.where(uniform, UNIFORM_SPREAD, spread)
    return Expectation(kr, np.hypot(spread * kr, PHASE_SIGMA_RAD + 1 / points.snr))


def _phase_anomaly(points: BranchPoints) -> Array:
    """How much slower than the reference, in ln, the path should be in phase velocity.

    A path that is slow in group velocity is slow in phase velocity too, by about half as much.
    """
    group_only = np.clip(GROUP_ONLY_SHARE * points.anomaly, *GROUP_ONLY_LIMITS)
    # The anomaly is believed by the share of its variance that is real. The fourth power lets a
    # very large one be believed even against a narrow reference.
    real_variance = points.reference.spread**2 + points.anomaly**4
    believed = real_variance / (real_variance + points.group_sigma**2)
    return np.asarray(believed * (points.anomaly - group_only))


def _undispersed(points: BranchPoints) -> Array:
    """Which branches keep one group velocity where the reference's varies widely, as in a uniform
    medium. Their phase velocity is their group velocity."""
    log_slowness = np.log(points.group_rad / points.omega_r)
    own_variation = _deviation_by_branch(points, log_slowness)
    anomaly_variation = _deviation_by_branch(points, points.anomaly)
    long_enough = np.bincount(points.branch) >= UNIFORM_MIN_POINTS
    level = own_variation < UNIFORM_MAX_VARIATION
    needed = np.maximum(UNIFORM_CONTRAST * own_variation, UNIFORM_MIN_ANOMALY_VARIATION)
    return np.asarray(long_enough & level & (anomaly_variation > needed))


def _deviation_by_branch(points: BranchPoints, values: Array) -> Array:
    """The standard deviation along each branch, weighted by the precision of the group times."""
    weight = points.group_sigma**-2
    total = points.sum_by_branch(weight)
    mean = points.sum_by_branch(weight * values) / total
    centred = values - mean[points.branch]
    return np.asarray(np.sqrt(points.sum_by_branch(weight * centred**2) / total))
