"""From the filters' own frequencies to the periods that are wanted.

A phase is known but for whole cycles. A branch is a stretch of periods along which it has been
unwrapped safely, so that one number of cycles serves for all of it.
"""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.bank import Bank
from noisemon.science.dispersion.pulse import Pulses
from noisemon.science.dispersion.uncertainty import Sigmas

NO_BRANCH = -1
"""The branch of a period that has no phase."""

MAX_BRIDGED_STEPS = 3
"""Values are interpolated between good filters up to this many steps apart. Such filters still
overlap."""

REACH = 0.1
"""How far, in ln(period), a measurement holds beyond the end of a ridge. It is the width of the
narrowest filter."""

GAP_DELAY_ERROR = 0.05
"""The share by which the group delay may be wrong within a gap, where nothing measures it. More
breaks more branches, and less risks a lost cycle."""

MAX_PHASE_STEP_RAD = 1.5
"""A branch ends where the residual phase may step by more. This is about half of the pi at which
unwrapping goes wrong."""


class Readings(NamedTuple):
    """(periods,) arrays, which are NaN or `NO_BRANCH` where the ridge does not reach."""

    time_s: Array
    time_sigma_s: Array
    lag_rad: Array
    lag_sigma_rad: Array
    branch: Array


def no_readings(periods: int) -> Readings:
    """What a trace without a ridge gives."""
    return Readings(
        time_s=np.full(periods, np.nan),
        time_sigma_s=np.full(periods, np.nan),
        lag_rad=np.full(periods, np.nan),
        lag_sigma_rad=np.full(periods, np.nan),
        branch=np.full(periods, NO_BRANCH),
    )


def interpolate_readings(
    bank: Bank, pulses: Pulses, sigmas: Sigmas, good: Array, omega: Array
) -> Readings:
    """The measurements at `omega`, from those of the `good` filters.

    Only the small residuals are interpolated between filters. The matched filter's own delay and
    lag, which are known at every frequency, are then added back.
    """
    used = _ascending_filters(pulses.omega, good)
    used_omega = pulses.omega[used]
    residual_rad = np.unwrap(pulses.residual_rad[used])
    bridged = np.diff(used) <= MAX_BRIDGED_STEPS
    branches = number_branches(used_omega, residual_rad, pulses.delay_at(bank, used_omega), bridged)
    branch = branch_at(omega, used_omega, branches, bridged)

    time_s = pulses.delay_at(bank, omega) + np.interp(omega, used_omega, pulses.residual_s[used])
    matched_lag_rad = np.interp(omega, bank.omega, pulses.lag_rad)
    lag_rad = matched_lag_rad + np.interp(omega, used_omega, residual_rad)
    time_sigma_s = np.interp(omega, used_omega, sigmas.time_s[used])
    lag_sigma_rad = np.interp(omega, used_omega, sigmas.lag_rad[used])

    known = (branch != NO_BRANCH) & (time_s > 0)
    return Readings(
        time_s=np.where(known, time_s, np.nan),
        time_sigma_s=np.where(known, time_sigma_s, np.nan),
        lag_rad=np.where(known, lag_rad, np.nan),
        lag_sigma_rad=np.where(known, lag_sigma_rad, np.nan),
        branch=np.where(known, branch, NO_BRANCH),
    )


def _ascending_filters(omega: Array, good: Array) -> Array:
    """The numbers of the good filters, less any whose frequency falls behind an earlier one's."""
    index = np.flatnonzero(good)
    highest_so_far = np.maximum.accumulate(omega[index])
    return np.asarray(index[omega[index] >= highest_so_far])


def number_branches(omega: Array, residual_rad: Array, delay_s: Array, bridged: Array) -> Array:
    """The branch of each filter, counting from 0.

    `bridged` is (filters - 1,), and false where there is a gap before the next filter. A branch
    carries on across a gap that is too short for a cycle to go missing in it.
    """
    drift_rad = GAP_DELAY_ERROR * delay_s[1:] * np.diff(omega)
    possible_step_rad = np.abs(np.diff(residual_rad)) + np.where(bridged, 0, drift_rad)
    breaks = possible_step_rad > MAX_PHASE_STEP_RAD
    return np.concatenate([[0], np.cumsum(breaks)])


def branch_at(omega: Array, filter_omega: Array, branches: Array, bridged: Array) -> Array:
    """The branch of the nearest filter, for each `omega` that is close to one or between two
    bridged filters of one branch. Others get `NO_BRANCH`."""
    # The added entry serves both above the last filter and, as index -1, below the first.
    joins_next = np.append(bridged & (np.diff(branches) == 0), False)
    filter_below = np.searchsorted(filter_omega, omega) - 1
    distance = np.abs(np.log(omega[:, None] / filter_omega))
    covered = joins_next[filter_below] | (distance.min(axis=1) < REACH)
    return np.where(covered, branches[distance.argmin(axis=1)], NO_BRANCH)
