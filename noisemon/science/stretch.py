"""Stretch correlations about zero lag, as a change of velocity does."""

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array

_OVERSAMPLING = 8
"""Between samples this much finer, a straight line errs by under 2% even at Nyquist."""

_PADDING_SAMPLES = 32
"""Zeros that keep the two ends of a trace apart while it is oversampled by FFT."""


def stretch(traces: Array, change: Array) -> Array:
    """(pairs, lags) traces as they would be after a velocity change: u(t (1 + dv/v)), in float32.

    `change` is (pairs,) fractions. A positive one moves the arrivals towards zero lag.
    """
    stretched = traces.astype(np.float32)
    rows = np.flatnonzero(change)
    if len(rows):
        oversampled = oversample(traces[rows])
        stretched[rows] = _stretched(oversampled, traces.shape[1] // 2, change[rows, None])
    return stretched


def oversample(traces: Array) -> Array:
    """(pairs, lags) traces on a finer grid, followed by their padding."""
    size = fft.next_fast_len(traces.shape[1] + _PADDING_SAMPLES, real=True)
    spectra = fft.rfft(traces, size)
    return np.asarray(fft.irfft(spectra, _OVERSAMPLING * size) * _OVERSAMPLING)


def stretched_positions(max_lag: int, change: Array | float, fine_samples: int) -> Array:
    """Where the stretched lags fall in an oversampled trace. Beyond its ends, that is on a zero."""
    positions = max_lag + np.arange(-max_lag, max_lag + 1) * (1 + change)
    is_inside = (positions >= 0) & (positions <= 2 * max_lag)
    # The padding follows the trace, and passes through zero at each original sample.
    return np.where(is_inside, positions * _OVERSAMPLING, fine_samples - _OVERSAMPLING)


def _stretched(oversampled: Array, max_lag: int, change: Array) -> Array:
    """Interpolate oversampled traces linearly at the lags that (pairs, 1) changes stretch."""
    fine_positions = stretched_positions(max_lag, change, oversampled.shape[1])
    index = fine_positions.astype(int)
    fraction = (fine_positions - index).astype(np.float32)
    # Indexing the flattened traces is several times quicker than indexing along an axis.
    index += oversampled.shape[1] * np.arange(len(oversampled))[:, None]
    before = oversampled.take(index)
    after = oversampled.take(index + 1)
    return np.asarray(before + (after - before) * fraction, np.float32)
