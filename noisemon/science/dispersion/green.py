"""From a correlation to a Green's function."""

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array


def sides(correlation: Array) -> Array:
    """The causal and acausal halves, (..., 2, lags from zero), of (..., lags) centred on zero."""
    zero = correlation.shape[-1] // 2
    return np.stack([correlation[..., zero:], correlation[..., zero::-1]], axis=-2)


def fold(correlation: Array) -> Array:
    """The symmetric part, from lag zero on, of (..., lags) with lag zero in the middle."""
    return np.asarray(sides(correlation).mean(axis=-2))


def greens_function(folded: Array, rate_hz: float) -> Array:
    """Minus the time derivative of a folded correlation. Its far-field phase is -kr - pi/4."""
    count = folded.shape[-1]
    size = fft.next_fast_len(2 * count, real=True)
    even = 2 * fft.rfft(folded, size).real - folded[..., :1]
    omega = 2 * np.pi * fft.rfftfreq(size, 1 / rate_hz)
    return np.asarray(fft.irfft(-1j * omega.astype(even.dtype) * even, size)[..., :count])
