"""Whether Markov chains have run for long enough."""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array

_MAX_R_HAT = 1.1
"""The customary limit. At it, the chains together spread a tenth more than each does alone."""

_MIN_EFFECTIVE_SAMPLES = 100
"""With this many, the sampling error of a mean is a tenth of the posterior's spread."""

_TINY_VARIANCE = 1e-300
"""Keeps chains that have not moved from dividing by zero."""


class Diagnostics(NamedTuple):
    """Split R-hat, which nears 1 as the chains agree, and the number of independent samples."""

    r_hat: Array
    effective_samples: Array


def has_converged(r_hat: float, effective_samples: float) -> bool:
    """Whether both diagnostics are good enough. NaN is not."""
    return r_hat <= _MAX_R_HAT and effective_samples >= _MIN_EFFECTIVE_SAMPLES


def diagnose(values: Array) -> Diagnostics:
    """The (quantities,) diagnostics of (states, chains, quantities) values.

    Each chain is cut in two, so that a drift shows as disagreement. R-hat is the root of the
    variance over all halves, divided by that within a half.
    """
    length = len(values) // 2
    halves = np.concatenate([values[:length], values[-length:]], axis=1)
    within_variance = halves.var(axis=0, ddof=1).mean(axis=0) + _TINY_VARIANCE
    between_variance = halves.mean(axis=0).var(axis=0, ddof=1)
    overall_variance = within_variance * (length - 1) / length + between_variance
    autocorrelation = 1 - (within_variance - _autocovariance(halves)) / overall_variance
    state_count = length * halves.shape[1]
    return Diagnostics(
        r_hat=np.sqrt(overall_variance / within_variance),
        effective_samples=state_count / _correlation_length(autocorrelation),
    )


def _autocovariance(chains: Array) -> Array:
    """(lags, quantities): the mean over the chains, at an even number of lags from zero."""
    length = len(chains)
    # Padding to twice the length keeps the lags from wrapping around.
    spectra = np.fft.rfft(chains - chains.mean(axis=0), 2 * length, axis=0)
    lagged_sums = np.fft.irfft(np.abs(spectra) ** 2, axis=0)
    lag_count = length // 2 * 2
    return np.asarray(lagged_sums[:lag_count].mean(axis=1) / length)


def _correlation_length(autocorrelation: Array) -> Array:
    """The states to one independent sample: the sum of the autocorrelation over lags of both signs.

    It is summed in pairs of lags until a pair is negative, beyond which there is only noise.
    """
    pairs = autocorrelation[::2] + autocorrelation[1::2]
    still_positive = np.logical_and.accumulate(pairs > 0)
    length = 2 * np.sum(pairs * still_positive, axis=0) - 1
    return np.asarray(np.maximum(length, 1))
