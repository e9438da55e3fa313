"""The noise that trails the arrival in each filter of an FTAN image."""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.gaussians import GAUSSIAN_AREA, neighbourhoods

SIGNAL_SHARE = 0.8
"""The arrival is sought only in this first share of a trace, so that some noise is always left."""

WANTED_NOISE_SAMPLES = 20
"""This many independent samples of an envelope give its rms to about 11%."""

WINDOW_CLEARANCE = 2
ARRIVAL_CLEARANCE = 4
"""How long the noise waits after the window, and after the strongest arrival, in units of
1 / width. A pulse's envelope has then fallen to 14% and to 0.03%."""

DYNAMIC_RANGE = 1e-4
"""The least noise, over the image's highest envelope. Without it, leakage into the empty bands of
a clean trace would have a high SNR."""

TINY_NOISE = 1e-20
"""This keeps the SNR of an empty trace finite."""

SMOOTHING_REACH_FILTERS = 6
"""A filter's noise is at least the geometric mean within three quarters of an octave. A longer
reach is steadier, but follows the noise's spectrum less closely."""


def latest_arrival_s(times_s: Array) -> float:
    """The time from which a trace is always taken as noise."""
    return float(times_s[0] + SIGNAL_SHARE * (times_s[-1] - times_s[0]))


def trailing_noise(
    envelopes: Array, times_s: Array, window: Array, last_s: Array, width: Array
) -> Array:
    """The rms of each filtered trace after its window, in the unit of the envelopes.

    `envelopes` and `window` are (filters, times). The window is true where the arrival is sought,
    and ends at `last_s`. `width` is each filter's, in rad/s.
    """
    start_s = _noise_start_s(envelopes, times_s, window, last_s, width)
    trailing = times_s >= start_s[:, None]
    mean_square = (envelopes**2 * trailing).sum(axis=1) / trailing.sum(axis=1)
    # An envelope has twice the mean square of the trace under it.
    noise = np.sqrt(mean_square / 2)
    noise = np.maximum(noise, DYNAMIC_RANGE * envelopes.max() + TINY_NOISE)

    # A short trace's noise can be low by chance in one band, which would pass for an arrival.
    nearby = neighbourhoods(noise, SMOOTHING_REACH_FILTERS)
    smoothed = np.exp(np.log(nearby).mean(axis=1))
    return np.asarray(np.maximum(noise, smoothed))


def _noise_start_s(
    envelopes: Array, times_s: Array, window: Array, last_s: Array, width: Array
) -> Array:
    """Each filter's noise starts after its window. Where that leaves too few independent samples
    it starts earlier, but after the strongest arrival."""
    after_window_s = last_s + WINDOW_CLEARANCE / width
    arrival_s = times_s[(envelopes * window).argmax(axis=1)]
    after_arrival_s = arrival_s + ARRIVAL_CLEARANCE / width
    leaves_enough_s = times_s[-1] - WANTED_NOISE_SAMPLES * GAUSSIAN_AREA / width
    start_s = np.minimum(after_window_s, np.maximum(leaves_enough_s, after_arrival_s))
    return np.asarray(np.minimum(start_s, latest_arrival_s(times_s)))
