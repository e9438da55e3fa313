"""The band-pass filter of the source analyses, whose impulse has almost no side lobes.

Those of a flat band would pass for early arrivals.
"""

from typing import NamedTuple

import numpy as np
import scipy  # loads its FFT on first use

from noisemon.science.arrays import Array
from noisemon.science.filters import Band

PADDING_PERIODS = 4
"""Zeros for this many of the longest periods keep the filter's ringing from wrapping around."""
CHUNK_TRACES = 256
"""Traces that are transformed at once, which bounds the memory of their padded spectra."""
MOMENT_FREQUENCIES = 64
"""Points at which the gain is summed for its moments. It is smooth, so few are needed."""


class BandMoments(NamedTuple):
    """The mean and the standard deviation of frequency, weighted by the filter's gain."""

    mean_hz: float
    sigma_hz: float


def smooth_gain(frequency_hz: Array, band_s: Band) -> Array:
    """A Hann window in log frequency: 1 in the middle of the band, and 0 from its corners on."""
    shortest_s, longest_s = band_s
    above_lowest = np.maximum(frequency_hz * longest_s, 1)
    share_of_band = np.log(above_lowest) / np.log(longest_s / shortest_s)
    return np.asarray(np.sin(np.pi * np.minimum(share_of_band, 1)) ** 2, np.float32)


def band_moments(band_s: Band) -> BandMoments:
    """Where the filter's gain is centred, and how wide it is."""
    shortest_s, longest_s = band_s
    frequency_hz = np.linspace(1 / longest_s, 1 / shortest_s, MOMENT_FREQUENCIES)
    gain = smooth_gain(frequency_hz, band_s)
    mean_hz = np.average(frequency_hz, weights=gain)
    variance = np.average((frequency_hz - mean_hz) ** 2, weights=gain)
    return BandMoments(float(mean_hz), float(np.sqrt(variance)))


def analytic_in_band(traces: Array, rate_hz: float, band_s: Band) -> Array:
    """The analytic signal of (traces, samples) after filtering, as complex64 of that shape."""
    length = traces.shape[1]
    longest_s = band_s[1]
    size = scipy.fft.next_fast_len(length + round(PADDING_PERIODS * longest_s * rate_hz))
    # An analytic signal has its positive frequencies doubled. The inverse transform fills in the
    # negative ones with zeros.
    gain = 2 * smooth_gain(scipy.fft.rfftfreq(size, 1 / rate_hz), band_s)
    analytic = np.empty(traces.shape, np.complex64)
    for first in range(0, len(traces), CHUNK_TRACES):
        chunk = slice(first, first + CHUNK_TRACES)
        spectra = scipy.fft.rfft(traces[chunk], size) * gain
        analytic[chunk] = scipy.fft.ifft(spectra, size)[:, :length]
    return analytic
