"""A surface wave's whitened spectrum, and the Gaussian filters through which two are compared."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import ramp, running_mean
from noisemon.science.location.measure import Measuring, Picks

RELATIVE_WIDTH = 0.16
"""A filter's standard deviation over its centre frequency."""


@dataclass(frozen=True)
class Spectra:
    """One frequency axis for traces whose waves arrive within `length_s` of the origin."""

    measuring: Measuring
    length_s: float

    @cached_property
    def size(self) -> int:
        length_s = self.length_s + 8 * self.measuring.band_s[1]
        return int(fft.next_fast_len(round(length_s * self.measuring.rate_hz), real=True))

    @cached_property
    def frequency_hz(self) -> Array:
        axis = fft.rfftfreq(self.size, 1 / self.measuring.rate_hz)
        return np.asarray(axis[axis < (1 + 3 * RELATIVE_WIDTH) / self.measuring.band_s[0]])

    @cached_property
    def gains(self) -> Array:
        """(periods, frequencies)."""
        away = (self.frequency_hz * self.measuring.periods_s[:, None] - 1) / RELATIVE_WIDTH
        return np.asarray(np.exp(-0.5 * away**2))

    def of(self, trace: Array, start_s: float, picks: Picks) -> Array:
        """Of the part around the picks, with phases that count from time zero.

        Whitening makes a filter pass the same frequencies of an event as of a stack.
        """
        times_s = start_s + np.arange(len(trace)) / self.measuring.rate_hz
        period_s, time_s = self.measuring.periods_s[picks.good], picks.time_s[picks.good]
        first_s, last_s = (time_s - 2.5 * period_s).min(), (time_s + 2.5 * period_s).max()
        taper = ramp(np.minimum(times_s - first_s, last_s - times_s) / period_s.max())
        first = int(np.argmax(taper > 0))
        spectrum = fft.rfft((trace * taper)[first:].astype(float), self.size)
        spectrum = spectrum[: len(self.frequency_hz)]
        width = max(round(self.size / self.measuring.rate_hz / (last_s - first_s)), 3)
        level = running_mean(np.abs(spectrum), width)
        shift = np.exp(-2j * np.pi * self.frequency_hz * times_s[first])
        return np.asarray(spectrum * shift / (level + 0.01 * level.max() + 1e-300))

    def envelopes(self, spectrum: Array, times_s: Array) -> Array:
        """Through each filter, at (periods, times), scaled to a peak of 1 among those times."""
        count = fft.next_fast_len(3 * len(spectrum))
        whole = np.abs(fft.ifft(self.gains * spectrum, count))
        span_s = self.size / self.measuring.rate_hz
        below, share = np.divmod(times_s / span_s * count, 1)
        rows, below = np.arange(len(whole))[:, None], below.astype(int)
        values = (1 - share) * whole[rows, below % count] + share * whole[rows, (below + 1) % count]
        return np.asarray(values / (values.max(axis=1, keepdims=True) + 1e-300))


def peak_position(values: Array) -> Array:
    """The fractional index of each row's greatest value, or NaN where that is at an end."""
    index = values.argmax(axis=-1, keepdims=True)
    inner = index.clip(1, values.shape[-1] - 2)
    before, peak, after = (np.take_along_axis(values, inner + k, -1)[..., 0] for k in (-1, 0, 1))
    offset = (before - after) / np.minimum(2 * (before - 2 * peak + after), -1e-300)
    return np.where(index[..., 0] == inner[..., 0], inner[..., 0] + offset, np.nan)
