"""The original noise level, ONL (Chen 2014, ch. 4).

A stack of length T is signal plus noise of rms ONL / sqrt(T). Over M slots with correlations C_i
and lengths T_i, ONL^2 = sum(T_i * (C_i - mean)^2) / (M - 1), which is a running variance.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.lag_windows import WINDOWS, LagWindows
from noisemon.science.stack import Sums
from noisemon.science.window_power import power

_STACKS_PER_LENGTH = 50
"""How many random sub-stacks are drawn at each length, as by Chen (2014, ch. 4)."""

# Sub-stacks take this many lengths, evenly spaced between two shares of the whole record. Near the
# whole of it, a sub-stack would hardly differ from the full stack.
_LENGTH_COUNT = 15
_SHORTEST_SHARE = 0.025
_LONGEST_SHARE = 0.9


@dataclass(frozen=True)
class NoiseLevels:
    """ONL, in units of the correlation times sqrt(s), and the rms of the stack beside it.

    `onl` and `rms` are (pairs, components, bands, WINDOWS). The spectra are (pairs, components,
    bins), at `LagWindows.bin_periods_s`. ONL is NaN for fewer than two slots.
    """

    onl: Array
    rms: Array
    onl_spectrum: Array
    stack_spectrum: Array


def noise_levels(sums: Sums, distance_km: Array, lag_windows: LagWindows) -> NoiseLevels:
    """The ONL and rms of each pair's stack. `distance_km` is (pairs,), and places the windows."""
    power_of_stack = power(sums.mean(), distance_km, lag_windows)
    return levels_from_power(sums, power_of_stack, lag_windows)


def levels_from_power(sums: Sums, power_of_stack: Array, lag_windows: LagWindows) -> NoiseLevels:
    """The `noise_levels`, for a caller that already has the `power` of `sums.mean()`."""
    # sum(T_i (C_i - mean)^2) = sum(T_i C_i^2) - T mean^2, which rounding can take below zero.
    scatter = np.maximum(sums.power - sums.seconds[..., None] * power_of_stack, 0)
    degrees_of_freedom = np.where(sums.slots > 1, sums.slots - 1, np.nan)
    onl = np.sqrt(scatter / degrees_of_freedom[..., None])
    rms = np.sqrt(power_of_stack)

    first_bin = lag_windows.window_measures
    by_window = (*onl.shape[:2], len(lag_windows.bands_s), len(WINDOWS))
    return NoiseLevels(
        onl=onl[..., :first_bin].reshape(by_window),
        rms=rms[..., :first_bin].reshape(by_window),
        onl_spectrum=onl[..., first_bin:],
        stack_spectrum=rms[..., first_bin:],
    )


def onl_by_random_stacks(
    slots: Array, slot_s: float, rng: np.random.Generator, as_printed: bool = False
) -> float:
    """ONL of (slots, lags) correlations from 50 random sub-stacks per length (Chen, eq. 4.3).

    Each correlation is of `slot_s` seconds, and the result is in their unit times sqrt(s).

    The rms residual of sub-stacks of length T against the full stack, of length T_ref, is
    regressed on sqrt(1/T - 1/T_ref). The thesis prints 1/sqrt(T) - 1/sqrt(T_ref) with an
    intercept, which `as_printed` follows, and which gives about 10% more.
    """
    total = len(slots)
    counts = np.linspace(_SHORTEST_SHARE * total, _LONGEST_SHARE * total, _LENGTH_COUNT)
    counts = np.unique(counts.round().clip(1).astype(int))
    reference = slots.mean(axis=0)
    residuals = np.array([_rms_residual(slots, reference, count, rng) for count in counts])

    length_s = counts * slot_s
    reference_s = total * slot_s
    if as_printed:
        printed_term = length_s**-0.5 - reference_s**-0.5
        slope, _intercept = np.polyfit(printed_term, residuals, 1)
        return float(slope)
    # This is the least-squares slope of a line through the origin.
    term = np.sqrt(1 / length_s - 1 / reference_s)
    return float(term @ residuals / (term @ term))


def _rms_residual(slots: Array, reference: Array, count: int, rng: np.random.Generator) -> float:
    """How far stacks of `count` random slots lie from the reference."""
    stacks = []
    for _ in range(_STACKS_PER_LENGTH):
        drawn = rng.choice(len(slots), count, replace=False)
        stacks.append(slots[drawn].mean(axis=0))
    residuals = np.array(stacks) - reference
    return float(np.sqrt(np.mean(residuals**2)))
