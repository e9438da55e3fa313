"""How strong the noise from each direction is in a stack, against its usual strength.

When a storm passes to the other side of a network, the strong sides of all parallel pairs fade and
their weak sides grow. A station's pairs should be expected to do the same.
"""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Stack
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.diagnosis.templates import Templates

_CLEAR_SNR = 6.0
"""Sides that should match this well tell how strong the sources are as a whole."""

_COMMON_QUANTILE = 0.7
"""Above the median, since most sides of a small network may belong to the faulty station."""

_COMMON_AMPLITUDES = (0.4, 1.3)

_AMPLITUDES = (0.2, 2.0)
"""The limits for a single direction."""

_CONCENTRATION = 6
"""Of the von Mises kernel over headings. Sides about 25 degrees apart hear the same sources."""

_NOISE_PEAK_SNR = 3.0
"""About the highest that noise reaches over all shifts."""

_FULL_WEIGHT_SNR = 5.0
"""A side that does or should match this well has half the weight of a perfect one."""

_PRIOR_SIDES = 0.5

_HEADINGS = np.radians(np.arange(0, 360, 10))

_USUAL_POWER = 1.5
"""The usual waves, and the noise, may have this many times their power without being new."""


def amplitudes(peak: Array, expected: Array, heading_deg: Array, is_neutral: Array) -> Array:
    """The factor on each side's expected match. All arrays are (pairs, sides).

    `peak` is each side's best match at any shift, so that a wrong clock does not matter.
    `heading_deg` is the way in which its waves travel. Only neutral sides tell of a direction.
    """
    clear = expected >= _CLEAR_SNR
    common = 1.0
    if clear.any():
        ratio = np.quantile(peak[clear] / expected[clear], _COMMON_QUANTILE)
        common = float(np.clip(ratio, *_COMMON_AMPLITUDES))

    signal = np.sqrt(np.maximum(peak**2 - _NOISE_PEAK_SNR**2, 0))
    # A weak side that shows nothing above the noise is as it should be.
    signal = np.maximum(signal, np.minimum(peak, common * expected) * (expected < _CLEAR_SNR))
    ratio = np.clip(signal / np.maximum(expected, 1), *_AMPLITUDES)
    clarity = np.maximum(signal, expected) ** 2 * (expected >= 1)
    weight = (is_neutral * clarity / (clarity + _FULL_WEIGHT_SNR**2)).ravel()
    heading_rad = np.radians(heading_deg)
    kernel = np.exp(_CONCENTRATION * (np.cos(_HEADINGS[:, None] - heading_rad.ravel()) - 1))
    log_ratio = kernel @ (weight * np.log(ratio).ravel()) + _PRIOR_SIDES * np.log(common)
    by_heading = np.exp(log_ratio / (kernel @ weight + _PRIOR_SIDES))
    return np.asarray(np.interp(heading_rad, _HEADINGS, by_heading, period=2 * np.pi))


def new_wave_power(
    layout: Layout, templates: Templates, colour: Array, before: Stack, after: Stack
) -> Array:
    """(pairs,): the variance that waves from a new source add to a match, over the noise's.

    A fault moves a pair's waves but adds none. So the power between the two surface-wave windows
    and within them, at the templates' frequencies, is compared with what there was before.
    """
    gain = np.abs(templates.spectra).sum(axis=1)
    noise = (gain**2 @ colour) * (2 / layout.size / layout.lags)
    _, end_s = layout.lag_windows.signal_window_s(layout.distance_km)
    within = np.abs(layout.lag_windows.lags_s) < end_s[:, None]

    def power(stack: Stack) -> Array:
        filtered = layout.traces(layout.spectra(stack.traces) * gain)
        mean_square = (filtered**2 * within).sum(axis=1) / within.sum(axis=1)
        return np.asarray(mean_square / np.maximum(noise * stack.weight, np.finfo(np.float32).tiny))

    usual = 1 + np.maximum(power(before) - 1, 0) * after.weight / before.weight
    return np.asarray(np.maximum(power(after) - _USUAL_POWER * usual, 0))
