"""The Gaussian filters of FTAN: where they lie, how wide they are, and what they pass."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import Band

FILTERS_PER_OCTAVE = 8
"""Neighbours are 9% apart, which is less than the width of the narrowest filter."""

FILTER_STEP = np.log(2) / FILTERS_PER_OCTAVE
"""The distance between neighbouring filters, in ln(frequency)."""

GAUSSIAN_AREA = 2.5
"""The area under a Gaussian of unit height and width, sqrt(2 pi). A filter of width w thus spans
2.5 w in frequency, and gives an independent sample of noise every 2.5 / w in time."""

TINY_AMPLITUDE = 1e-30
"""This stands in for a filter's output of exactly zero, in a quotient or a logarithm."""

HIGHEST_FREQUENCY_OF_RATE = 0.45
"""The highest frequency that is measured, over the sample rate. It is 90% of Nyquist's, beyond
which too much of a filter is cut off."""

SPARE_FILTERS = 2
"""How many lie beyond each end of the band, so that its end periods can be interpolated."""

MIN_FILTERS = 4
"""A bank has this many, however narrow its band, so that its filters have neighbours."""

ALPHA_PER_ROOT_CYCLE = 3.5
ALPHA_LIMITS = (7, 50)
"""A filter is exp(-alpha (omega / centre - 1)^2), and alpha grows as the root of the cycles on the
path. More resolves frequency better, and time worse. The limits are widths of 27% and 10%."""

MAX_SQUARED_WIDTHS = 50
"""The gain is level beyond 7 widths, at 1e-11, so that single precision does not underflow."""

MIN_SIGNAL_SAMPLES = 3
"""A peak needs a sample on each side."""


class Filters(NamedTuple):
    """Filters exp(-(omega - centre)^2 / (2 width^2)), by ascending `centre`.

    The arrays are (filters,). `centre` and `width` are in rad/s, and `period_s` is the centre's.
    """

    period_s: Array
    centre: Array
    width: Array

    def gains(self, omega: Array) -> Array:
        """(filters, frequencies) gains, in single precision."""
        centre = self.centre.astype(np.float32)[:, None]
        width = self.width.astype(np.float32)[:, None]
        widths_away = (omega.astype(np.float32) - centre) / width
        squared = np.minimum(widths_away * widths_away, MAX_SQUARED_WIDTHS)
        return np.asarray(np.exp(-0.5 * squared))


def design_filters(band_s: Band, window_s: tuple[float, float], rate_hz: float) -> Filters:
    """Filters across the band, for an arrival between the two group times of `window_s`.

    The filters narrow as the path holds more cycles, which balances the resolution in time
    against that in frequency on any scale.
    """
    period_s = _centre_periods_s(band_s, rate_hz)
    centre = 2 * np.pi / period_s
    typical_time_s = np.sqrt(window_s[0] * window_s[1])
    cycles = typical_time_s / period_s
    alpha = np.clip(ALPHA_PER_ROOT_CYCLE * np.sqrt(cycles), *ALPHA_LIMITS)
    return Filters(period_s, centre, width=centre / np.sqrt(2 * alpha))


def _centre_periods_s(band_s: Band, rate_hz: float) -> Array:
    """Descending periods on one grid for all traces: filter n lies n eighths of an octave above
    1 Hz."""
    short_s, long_s = band_s
    highest_hz = min(1 / short_s, HIGHEST_FREQUENCY_OF_RATE * rate_hz)
    lowest, highest = np.log2([1 / long_s, highest_hz]) * FILTERS_PER_OCTAVE
    nyquist = np.log2(rate_hz / 2) * FILTERS_PER_OCTAVE
    last = np.ceil(min(highest + SPARE_FILTERS, nyquist))
    first = min(np.floor(lowest) - SPARE_FILTERS, last + 1 - MIN_FILTERS)
    numbers = np.arange(first, last + 1)
    return np.asarray(2 ** (-numbers / FILTERS_PER_OCTAVE))


def signal_fft_size(frequencies: int) -> int:
    """The length of the inverse transform. It samples the filtered signals only as finely as the
    highest of the frequencies needs."""
    return int(fft.next_fast_len(frequencies))


def analytic_signals(gains: Array, spectrum: Array, fft_size: int, samples: int) -> Array:
    """The (filters, times) analytic signals of a trace, whose moduli are its envelopes.

    `spectrum` is the lower part of the transform of `samples` samples, padded to `fft_size`.
    """
    coarse_size = signal_fft_size(len(spectrum))
    # An analytic signal has twice the positive frequencies, and none of the negative ones.
    doubled = spectrum * np.float32(2 * coarse_size / fft_size)
    signals = fft.ifft(gains * doubled, coarse_size, overwrite_x=True)
    unpadded = max(samples * coarse_size // fft_size, MIN_SIGNAL_SAMPLES)
    return np.asarray(signals[:, :unpadded])


def neighbourhoods(values: Array, reach: int) -> Array:
    """(values, 2 reach + 1): each value amid its neighbours in frequency. The ends repeat."""
    offsets = np.arange(-reach, reach + 1)
    index = np.arange(len(values))[:, None] + offsets
    return np.asarray(values.take(index, mode="clip"))
