"""The one grid of periods that all channels share, and means over the octaves around its steps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array

STEPS_PER_OCTAVE = 4
"""Each value is a mean over a whole octave, so finer steps would add storage but little detail."""

_HALF_OCTAVE_STEPS = STEPS_PER_OCTAVE // 2

_STEP_TOLERANCE = 1e-2
"""An octave may overhang the spectrum by this part of a step, as at a rate just off its nominal."""

_BIN_ROUNDING = 1e-6
"""Keeps an octave's edge that falls on a frequency bin from being rounded up to the next bin."""

_LEAST_POWER = 1e-300
"""Keeps the logarithm of an empty bin finite."""


def periods_of(steps: ArrayLike) -> Array:
    """The periods in seconds at steps of the grid, 2 ** (step / 4), in the shape of `steps`."""
    return np.asarray(2.0 ** (np.asarray(steps) / STEPS_PER_OCTAVE))


@dataclass(frozen=True)
class Octaves:
    """The octave around `steps[k]` holds the FFT bins from `first_bin[k]` up to `stop_bin[k]`."""

    steps: Array
    first_bin: Array
    stop_bin: Array

    @classmethod
    def of(cls, size: int, rate_hz: float) -> "Octaves":
        """Those between the Nyquist period and half the length of an FFT of `size` samples."""
        period_range_s = np.array([2, size / 2]) / rate_hz
        shortest_step, longest_step = STEPS_PER_OCTAVE * np.log2(period_range_s)
        first_step = np.ceil(shortest_step - _STEP_TOLERANCE) + _HALF_OCTAVE_STEPS
        steps = np.arange(first_step, longest_step + _STEP_TOLERANCE - _HALF_OCTAVE_STEPS)

        # Bin k has k cycles in a segment. Rounding both edges up gives adjacent octaves no bin in
        # common.
        segment_s = size / rate_hz
        fewest_cycles = segment_s / periods_of(steps + _HALF_OCTAVE_STEPS)
        most_cycles = segment_s / periods_of(steps - _HALF_OCTAVE_STEPS)
        first_bin = np.ceil(fewest_cycles - _BIN_ROUNDING).astype(int)
        stop_bin = np.ceil(most_cycles - _BIN_ROUNDING).astype(int)
        return cls(steps, first_bin, np.minimum(stop_bin, size // 2))

    def mean_db(self, power: Array) -> Array:
        """(steps,): the mean of 10 log10(power) over each octave, for `power` at the FFT's bins."""
        log_power = np.log10(np.maximum(power, _LEAST_POWER))
        sum_below_bin = np.append(0, np.cumsum(log_power))
        octave_sum = sum_below_bin[self.stop_bin] - sum_below_bin[self.first_bin]
        return np.asarray(10 * octave_sum / (self.stop_bin - self.first_bin))
