"""From a correlation to a Green's function."""

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array

FAR_FIELD_PHASE_RAD = np.pi / 4
"""The constant in the far field of a surface wave: J0(kr) tends to a multiple of cos(kr - pi/4)."""


def sides(correlation: Array) -> Array:
    """The causal half C(t) and the acausal half C(-t), each from lag zero on.

    `correlation` is (..., lags) with lag zero in the middle. The result is (..., 2, lags from
    zero), in the same unit.
    """
    zero = correlation.shape[-1] // 2
    causal = correlation[..., zero:]
    acausal = correlation[..., zero::-1]
    return np.stack([causal, acausal], axis=-2)


def fold(correlation: Array) -> Array:
    """The symmetric part of a correlation, (C(t) + C(-t)) / 2.

    `correlation` is (..., lags) with lag zero in the middle. The result is (..., lags from zero),
    in the same unit.
    """
    return np.asarray(sides(correlation).mean(axis=-2))


def greens_function(folded: Array, rate_hz: float) -> Array:
    """Minus the time derivative of a folded correlation: G(t) = -dC/dt.

    `folded` is (..., lags from zero). The result has the same shape, and the correlation's unit
    per second. Its spectral phase in the far field is -kr - pi/4.
    """
    lags = folded.shape[-1]
    fft_size = fft.next_fast_len(2 * lags, real=True)
    # Mirroring the trace about lag zero leaves no step there for the derivative to ring at. The
    # mirrored trace's spectrum is twice the real part, less lag zero, which that counts twice.
    mirrored = 2 * fft.rfft(folded, fft_size).real - folded[..., :1]
    omega = 2 * np.pi * fft.rfftfreq(fft_size, 1 / rate_hz)
    spectrum = -1j * omega.astype(mirrored.dtype) * mirrored
    return np.asarray(fft.irfft(spectrum, fft_size)[..., :lags])
