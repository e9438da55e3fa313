"""The uncertainty of the group time and phase that each filter measures."""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.bank import Bank
from noisemon.science.dispersion.gaussians import TINY_AMPLITUDE
from noisemon.science.dispersion.pulse import Pulses

MIN_SUB_STACKS = 3
"""The scatter of fewer is too erratic to use."""

GROUP_FLOOR_PERIODS = 0.02
GROUP_FLOOR_SHARE = 0.0015
"""The error in group time that the filters leave on a trace without noise. One part goes with the
period, and one with the travel time."""


class Sigmas(NamedTuple):
    """One standard deviation of each filter's group time and phase lag."""

    time_s: Array
    lag_rad: Array


def pulse_sigmas(bank: Bank, pulses: Pulses, share: Array) -> Sigmas:
    """The larger of what the noise predicts and what the sub-stacks show.

    `share` is (parts,): each sub-stack's share of the stacked time.
    """
    # Noise turns a pulse's phase by 1 / SNR. It tilts ln(envelope) by that times its own rms
    # bandwidth, width / sqrt(2), and the peak moves by the tilt over the curvature.
    lag_rad = bank.noise / np.maximum(pulses.amplitude, TINY_AMPLITUDE)
    time_s = lag_rad * bank.width / np.sqrt(2) / pulses.curvature
    if len(share) >= MIN_SUB_STACKS:
        time_s = np.maximum(time_s, standard_error(pulses.parts_s, share))
        lag_rad = np.maximum(lag_rad, standard_error(pulses.parts_rad, share))

    period_floor_s = GROUP_FLOOR_PERIODS * 2 * np.pi / bank.centre
    delay_floor_s = GROUP_FLOOR_SHARE * pulses.delay_at(bank, pulses.omega)
    floor_s = np.hypot(period_floor_s, delay_floor_s)
    # The smooth delay and the pulse differ by the residual, and the truth may lie between them.
    mismatch_s = pulses.residual_s / 2
    return Sigmas(np.sqrt(time_s**2 + floor_s**2 + mismatch_s**2), lag_rad)


def standard_error(values: Array, share: Array) -> Array:
    """The sigma of the whole stack's value, from the (parts, filters) values of its sub-stacks.

    A sub-stack's variance is the whole stack's over its `share`, so the whole stack's is
    sum(share (value - mean)^2) / (parts - 1), even if the shares do not add up to 1.
    """
    mean = share @ values / share.sum()
    variance = share @ (values - mean) ** 2 / (len(share) - 1)
    return np.asarray(np.sqrt(variance))
