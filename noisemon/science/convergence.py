"""Signal-to-noise ratios, and the time that a stack needs to converge (Chen 2014, ch. 4).

`lag_windows` says where a correlation is measured, `window_power` measures it, and `onl` turns
the sums of those measures into the original noise level (ONL).
`onl_by_random_stacks` is public under this module's name.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # loads its transforms on first use

from noisemon.science.arrays import TINY, Array
from noisemon.science.lag_windows import ACAUSAL_SIGNAL, CAUSAL_SIGNAL, LagWindows
from noisemon.science.onl import NoiseLevels, levels_from_power, onl_by_random_stacks
from noisemon.science.stack import Sums
from noisemon.science.window_power import ACAUSAL, CAUSAL, FOLDED, stack_power

__all__ = ["FOLD_LIMIT", "Convergence", "convergence", "onl_by_random_stacks", "stability"]

FOLD_LIMIT = 1 + 2**0.5
"""Folding helps while the stronger side is under this many times the weaker (Chen, 4.3.2).

With signals a > b, the folded SNR goes as (a + b) / sqrt(2), which equals a at this ratio.
"""

_GAIN_BY_SIDE = (1, 1, 2**0.5)
"""Folding averages the independent noise of two sides, and so divides it by sqrt(2)."""

_SIGNIFICANT_SIGMAS = 2
"""The power must exceed that of noise by this many sigmas before it is used for a forecast.

A lower limit would give more pairs a forecast, and more of those would rest on noise alone.
"""

_SIGNAL_WINDOWS = slice(ACAUSAL_SIGNAL, CAUSAL_SIGNAL + 1)
_UNFOLDED_SIDES = slice(ACAUSAL, CAUSAL + 1)


@dataclass(frozen=True)
class Convergence:
    """Arrays of (pairs, components, bands), NaN where the data cannot say.

    `snr` and `onl_snr` are those of the folded stack where `fold` is 1, and of the stronger side
    where it is 0.
    """

    levels: NoiseLevels
    onl: Array
    """Of the two signal windows together, in units of the correlation times sqrt(s)."""
    snr: Array
    """The peak in the signal window over the rms of the coda."""
    onl_snr: Array
    """The signal window's rms times sqrt(T), over ONL. Noise alone gives 1."""
    asymmetry: Array
    """The stronger side's signal over the weaker's, with the noise taken out of both."""
    fold: Array
    needed_s: Array
    """The further recording until `onl_snr` reaches its target; 0 once it has."""


def convergence(
    sums: Sums, distance_km: Array, lag_windows: LagWindows, target_snr: float
) -> Convergence:
    """Classical SNR (Lin et al. 2007, 3), ONL-based SNR (Chen, eq. 4.5) and its forecast (4.7).

    `distance_km` is (pairs,). The forecast takes the noise out of the measured signal first.
    Where what remains is not significant, there is no forecast.
    """
    measured = stack_power(sums.mean(), distance_km, lag_windows)
    levels = levels_from_power(sums, measured.power, lag_windows)
    onl = np.sqrt(np.mean(levels.onl[..., _SIGNAL_WINDOWS] ** 2, axis=-1))
    stacked_s = sums.seconds[..., None]
    samples = _independent_samples(distance_km, lag_windows)

    # Pairs without data, noise or signal divide by zero, and the NaN or infinity is their answer.
    with np.errstate(divide="ignore", invalid="ignore"):
        per_noise_rms = np.sqrt(stacked_s) / onl
        onl_snr_by_side = measured.signal_rms * per_noise_rms[..., None] * _GAIN_BY_SIDE
        asymmetry = _asymmetry(onl_snr_by_side)
        # Where neither side rises above the noise, the asymmetry is NaN, and the stack is folded.
        fold = np.isnan(asymmetry) | (asymmetry < FOLD_LIMIT)
        stronger_side = measured.signal_rms[..., _UNFOLDED_SIDES].argmax(axis=-1)
        side = np.where(fold, FOLDED, stronger_side)
        onl_snr = _of_side(onl_snr_by_side, side)
        needed_s = _needed_s(onl_snr, stacked_s, samples, target_snr)

    # A pair whose surface wave arrives beyond the lag range has a noise level, but nothing else.
    in_range = lag_windows.holds_signal(distance_km)[:, None, None]
    return Convergence(
        levels=levels,
        onl=onl,
        snr=np.where(in_range, _of_side(measured.classical_snr, side), np.nan),
        onl_snr=np.where(in_range, onl_snr, np.nan),
        asymmetry=np.where(in_range, asymmetry, np.nan),
        fold=np.where(in_range & ~np.isnan(onl), fold, np.nan),
        needed_s=np.where(in_range, needed_s, np.nan),
    )


def _asymmetry(onl_snr_by_side: Array) -> Array:
    """The stronger signal over the weaker. Noise adds 1 to a squared ratio, and is taken out."""
    signal_power = onl_snr_by_side[..., _UNFOLDED_SIDES] ** 2 - 1
    signal = np.sqrt(np.maximum(signal_power, 0))
    return np.asarray(signal.max(axis=-1) / signal.min(axis=-1))


def _of_side(by_side: Array, side: Array) -> Array:
    """From (..., sides) to (...), by taking the given side of each."""
    return np.take_along_axis(by_side, side[..., None], axis=-1)[..., 0]


def _needed_s(onl_snr: Array, stacked_s: Array, samples: Array, target_snr: float) -> Array:
    """The further time to reach the target, given that SNR^2 - 1 grows in proportion to time."""
    signal_power = onl_snr**2 - 1
    # The mean square of n independent samples of unit noise has a sigma of sqrt(2 / n).
    significant = signal_power > _SIGNIFICANT_SIGMAS * np.sqrt(2 / samples)
    growth = (target_snr**2 - 1) / np.where(significant, signal_power, np.nan)
    return np.asarray(np.maximum(stacked_s * (growth - 1), 0))


def _independent_samples(distance_km: Array, lag_windows: LagWindows) -> Array:
    """Twice the bandwidth times the length of a signal window, as (pairs, 1, bands)."""
    by_band = []
    for band, (shortest_s, longest_s) in enumerate(lag_windows.bands_s):
        bandwidth_hz = 1 / shortest_s - 1 / longest_s
        start_s, end_s = lag_windows.signal_window_s(distance_km, band)
        by_band.append(2 * bandwidth_hz * (end_s - start_s))
    return np.stack(by_band, axis=1)[:, None]


def stability(earlier: Array, later: Array, distance_km: Array, lag_windows: LagWindows) -> Array:
    """The correlation coefficient of two independent stacks, within their signal windows.

    The stacks are (pairs, components, lags). The result is (pairs, components, bands), from -1 to
    1, and NaN where either stack is empty. A high SNR alone does not show that the waveform has
    settled (Chen, ch. 5).
    """
    both = np.stack([earlier, later])
    # Correlations of velocities would underflow when squared in float32.
    both /= np.abs(both).max(axis=-1, keepdims=True).clip(TINY)
    spectra = scipy.fft.rfft(both, lag_windows.fft_size)
    filtered_by_band = lag_windows.in_bands(both, spectra)
    del spectra  # as large as the stacks, and no longer needed
    by_band = []
    for band, filtered in enumerate(filtered_by_band):
        in_signal = lag_windows.signal_mask(distance_km, band)[:, None]
        earlier_signal, later_signal = filtered * in_signal
        by_band.append(_correlation_coefficient(earlier_signal, later_signal))
    return np.stack(by_band, axis=-1)


def _correlation_coefficient(a: Array, b: Array) -> Array:
    """sum(a b) / sqrt(sum(a^2) sum(b^2)) along the last axis; NaN where either is all zero."""
    norm = np.sqrt((a * a).sum(axis=-1) * (b * b).sum(axis=-1))
    return np.asarray((a * b).sum(axis=-1) / np.where(norm > 0, norm, np.nan))
