"""Zero-phase tapers, filters and shifts, along the last axis."""

import numpy as np
import scipy  # loads its transforms on first use
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array

Band = tuple[float, float]
"""Shortest and longest period, in seconds."""


def ramp(x: ArrayLike) -> Array:
    """Half a cosine, from 0 at x <= 0 to 1 at x >= 1."""
    values: Array = 0.5 - 0.5 * np.cos(np.pi * np.clip(x, 0, 1))
    return values


def band_gain(frequency_hz: Array, band_s: Band, nyquist_hz: float) -> Array:
    """1 inside the band, falling to 0 over a quarter of each corner frequency and by Nyquist."""
    low, top = 1 / band_s[1], min(1.25 / band_s[0], nyquist_hz)
    high = min(1 / band_s[0], 0.9 * top)
    gain = ramp((frequency_hz - 0.75 * low) / (0.25 * low))
    return np.asarray(gain * ramp((top - frequency_hz) / (top - high)), np.float32)


def bandpass(traces: Array, rate_hz: float, band_s: Band) -> Array:
    length = traces.shape[-1]
    size = scipy.fft.next_fast_len(length + round(2 * band_s[1] * rate_hz), real=True)
    gain = band_gain(scipy.fft.rfftfreq(size, 1 / rate_hz), band_s, rate_hz / 2)
    filtered: Array = scipy.fft.irfft(scipy.fft.rfft(traces, size) * gain, size)
    return filtered[..., :length]


def delay(traces: Array, rate_hz: float, delay_s: ArrayLike) -> Array:
    """Move each trace later by its delay, which broadcasts against `traces.shape[:-1]`.

    Samples that leave the trace are lost, and zeros enter at the other end.
    """
    length, samples = traces.shape[-1], np.asarray(delay_s, float)[..., None] * rate_hz
    size = scipy.fft.next_fast_len(2 * length, real=True)
    spectra = scipy.fft.rfft(traces, size)
    spectra *= np.exp(-2j * np.pi * scipy.fft.rfftfreq(size) * np.clip(samples, -length, length))
    moved: Array = scipy.fft.irfft(spectra, size)
    return moved[..., :length]


def analytic(traces: Array) -> Array:
    """The analytic signal; its magnitude is the envelope."""
    length = traces.shape[-1]
    size = 2 * scipy.fft.next_fast_len(-(-length * 5 // 8))
    spectra = scipy.fft.rfft(traces, size)
    spectra[..., 1:-1] *= 2
    signal: Array = scipy.fft.ifft(spectra, size)
    return signal[..., :length]


def running_mean(values: Array, width: int) -> Array:
    """The centred mean over `width` samples, made odd. Zeros stand in beyond the ends.

    Sums over 1, 2, 4... samples make up the width. Unlike a cumulative sum, they need no double
    precision beside a spike.
    """
    half, length = width // 2, values.shape[-1]
    sums = np.zeros((*values.shape[:-1], length + 2 * half), values.dtype)
    np.divide(values, 2 * half + 1, out=sums[..., half : half + length])
    means, span, taken = sums[..., :length].copy(), 1, 1
    while span <= half:
        sums = sums[..., :-span] + sums[..., span:]
        if half & span:
            means += sums[..., taken : taken + length]
            taken += 2 * span
        span *= 2
    return means
