"""Zero-phase tapers, filters and shifts, along the last axis.

Nothing here delays a signal unless asked to, since a processing delay would read as a clock error.
"""

import math

import numpy as np
import scipy  # loads its transforms on first use
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array

Band = tuple[float, float]
"""Shortest and longest period, in seconds."""

PADDING_FACTOR = 1.25
"""A trace is padded to this many times its length before its envelope is taken.

More zeros keep the two ends further apart in the circular transform, and cost more time.
"""

_FLANK_SHARE = 0.25
"""The width of a band's flank over its corner frequency. A narrower flank rings for longer."""

_MAX_CORNER_SHARE = 0.9
"""The upper corner is at most this share of where the gain ends, so Nyquist leaves it a flank."""

_RINGING_PERIODS = 2
"""The band-pass is given this many longest periods of zeros to ring in, before it wraps round."""


def ramp(x: ArrayLike) -> Array:
    """Half a cosine, (1 - cos(pi x)) / 2, from 0 at x <= 0 to 1 at x >= 1. Any shape is taken."""
    values: Array = 0.5 - 0.5 * np.cos(np.pi * np.clip(x, 0, 1))
    return values


def rising_taper(length: int) -> Array:
    """A `ramp` taken at the middles of `length` samples, so that it and its reverse sum to 1."""
    middles = np.arange(length) + 0.5
    return ramp(middles / length).astype(np.float32)


def band_gain(frequency_hz: Array, band_s: Band, nyquist_hz: float) -> Array:
    """The band-pass's real gain, as float32 in the shape of `frequency_hz`.

    It is 1 inside the band, and falls to 0 over a quarter of each corner frequency, or by
    `nyquist_hz` if that comes first.
    """
    shortest_s, longest_s = band_s
    low_corner_hz = 1 / longest_s
    low_stop_hz = (1 - _FLANK_SHARE) * low_corner_hz
    high_stop_hz = min((1 + _FLANK_SHARE) / shortest_s, nyquist_hz)
    high_corner_hz = min(1 / shortest_s, _MAX_CORNER_SHARE * high_stop_hz)
    rise = ramp((frequency_hz - low_stop_hz) / (_FLANK_SHARE * low_corner_hz))
    fall = ramp((high_stop_hz - frequency_hz) / (high_stop_hz - high_corner_hz))
    return np.asarray(rise * fall, np.float32)


def bandpass(traces: Array, rate_hz: float, band_s: Band) -> Array:
    """Filter (..., samples) traces by `band_gain`. Their shape, unit and phase stay as they are."""
    length = traces.shape[-1]
    padding = round(_RINGING_PERIODS * band_s[1] * rate_hz)
    size = scipy.fft.next_fast_len(length + padding, real=True)
    frequency_hz = scipy.fft.rfftfreq(size, 1 / rate_hz)
    gain = band_gain(frequency_hz, band_s, rate_hz / 2)
    filtered: Array = scipy.fft.irfft(scipy.fft.rfft(traces, size) * gain, size)
    return filtered[..., :length]


def delay(traces: Array, rate_hz: float, delay_s: ArrayLike) -> Array:
    """Move each of (..., samples) traces later by its delay: y(t) = x(t - delay).

    `delay_s` broadcasts against `traces.shape[:-1]`, and need not be a whole number of samples.
    Samples that leave the trace are lost, and zeros enter at the other end.
    """
    length = traces.shape[-1]
    # The padding holds one whole trace, so a delay of up to that length cannot wrap round.
    size = scipy.fft.next_fast_len(2 * length, real=True)
    delay_samples = np.asarray(delay_s, float)[..., None] * rate_hz
    delay_samples = np.clip(delay_samples, -length, length)
    cycles_per_sample = scipy.fft.rfftfreq(size)
    spectra = scipy.fft.rfft(traces, size)
    spectra *= np.exp(-2j * np.pi * cycles_per_sample * delay_samples)
    moved: Array = scipy.fft.irfft(spectra, size)
    return moved[..., :length]


def analytic(traces: Array) -> Array:
    """The analytic signal x + i H(x) of (..., samples) traces, where H is Hilbert's transform.

    It has the shape and unit of the traces. Its magnitude is the envelope.
    """
    length = traces.shape[-1]
    # The size is even, so that the last bin is Nyquist's.
    size = 2 * scipy.fft.next_fast_len(math.ceil(PADDING_FACTOR * length / 2))
    spectra = scipy.fft.rfft(traces, size)
    # The positive frequencies count twice. The inverse transform pads the negative ones as zeros.
    spectra[..., 1:-1] *= 2
    signal: Array = scipy.fft.ifft(spectra, size)
    return signal[..., :length]


def running_mean(values: Array, width: int) -> Array:
    """The centred mean of (..., samples) values over `width` samples, made odd by rounding up.

    Zeros stand in beyond the ends. Sums over 1, 2, 4... samples make up the width. Unlike a
    cumulative sum, they need no double precision beside a spike.
    """
    half = width // 2
    length = values.shape[-1]
    sums = np.zeros((*values.shape[:-1], length + 2 * half), values.dtype)
    np.divide(values, 2 * half + 1, out=sums[..., half : half + length])
    means = sums[..., :length].copy()
    taken = 1  # how many samples of its window each mean holds so far
    span = 1  # how many samples each of the sums holds
    while span <= half:
        sums = sums[..., :-span] + sums[..., span:]
        # The width is 1 + 2 * half, so the bit `span` of `half` asks for 2 * span more samples.
        if half & span:
            means += sums[..., taken : taken + length]
            taken += 2 * span
        span *= 2
    return means
