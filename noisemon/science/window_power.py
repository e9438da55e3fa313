"""The power of correlations in their lag windows and frequency bins."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy  # loads its transforms on first use

from noisemon.science.arrays import TINY, Array
from noisemon.science.lag_windows import (
    ACAUSAL_CODA,
    ACAUSAL_SIGNAL,
    CAUSAL_CODA,
    CAUSAL_SIGNAL,
    LagWindows,
)
from noisemon.science.stack import Sums

ACAUSAL, CAUSAL, FOLDED = range(3)
"""The sides of a correlation, as an array's last axis. Folded is the mean of the other two."""

_BATCH_TRACES = 128
"""Traces are filtered this many at a time, which bounds the memory of their copies in each band."""

_WINDOW_STRETCHES = [0, 1, 3, 4]
"""A trace is cut into five stretches. These are the `WINDOWS`, and the middle one is left out."""

# A folded trace is cut into three stretches, of which the first lies before the signal.
_FOLDED_SIGNAL = 1
_FOLDED_CODA = 2


def power(traces: Array, distance_km: Array, lag_windows: LagWindows) -> Array:
    """Mean squares of (pairs, components, lags) traces, as (pairs, components, measures).

    The four `WINDOWS` of each band come first. Then comes the spectrum, scaled so that white
    noise has its variance in every bin.
    """
    return np.concatenate([batch.power() for batch in _batches(traces, distance_km, lag_windows)])


def slot_sums(
    pair_ids: Array, traces: Array, seconds: Array, distance_km: Array, lag_windows: LagWindows
) -> Sums:
    """One slot's sums, from (pairs, components, lags) `traces` = T * C.

    `seconds` is T as (pairs, components): the time for which both stations had data.
    """
    has_data = seconds > 0
    per_second = np.divide(1, seconds, out=np.zeros_like(seconds), where=has_data)
    # The power of T * C is T^2 times that of C, and the sums hold T times it.
    weighted_power = power(traces, distance_km, lag_windows) * per_second[..., None]
    return Sums(pair_ids, seconds, has_data.astype(np.int64), traces, weighted_power)


class StackPower(NamedTuple):
    """The power of stacks, and the strength of the surface wave on each of their sides."""

    power: Array
    """(pairs, components, measures), as `power` gives it."""
    signal_rms: Array
    """(pairs, components, bands, sides), the rms in the signal window."""
    classical_snr: Array
    """In the same shape, the peak in the signal window over the rms of the coda."""


def stack_power(stacks: Array, distance_km: Array, lag_windows: LagWindows) -> StackPower:
    """Measure (pairs, components, lags) stacks, filtering each band once for all three results."""
    bands = range(len(lag_windows.bands_s))
    powers = []
    signal_rms = []
    classical_snr = []
    for batch in _batches(stacks, distance_km, lag_windows):
        sides = [batch.sides(band) for band in bands]
        powers.append(batch.power())
        signal_rms.append(np.stack([rms for rms, _ in sides], axis=2))
        classical_snr.append(np.stack([snr for _, snr in sides], axis=2))
    return StackPower(
        np.concatenate(powers), np.concatenate(signal_rms), np.concatenate(classical_snr)
    )


class _Batch:
    """Some pairs' traces in each band.

    They are held at a peak of 1, since velocities would underflow when squared in float32.
    """

    def __init__(self, traces: Array, distance_km: Array, lag_windows: LagWindows) -> None:
        peak = np.abs(traces).max(axis=-1, keepdims=True).clip(TINY)
        unit_traces = traces / peak
        self._lag_windows = lag_windows
        self._peak_squared = peak.astype(float) ** 2
        self._spectra = scipy.fft.rfft(unit_traces, lag_windows.fft_size)
        # These lists have one entry for each band.
        self._traces = lag_windows.in_bands(unit_traces, self._spectra)
        self._squares = [np.square(filtered) for filtered in self._traces]
        self._signal_windows = [
            lag_windows.signal_window_samples(distance_km, band)
            for band in range(len(lag_windows.bands_s))
        ]

    def power(self) -> Array:
        """(pairs, components, measures), in the traces' own unit squared."""
        columns = [*self._window_means, self._bin_means()]
        return np.asarray(np.concatenate(columns, axis=-1) * self._peak_squared)

    def sides(self, band: int) -> tuple[Array, Array]:
        """Signal rms and classical SNR in one band, each (pairs, components, sides)."""
        means = self._window_means[band]
        peaks = _peaks(self._squares[band], self._stretch_starts(band))[..., _WINDOW_STRETCHES]
        folded_means, folded_peaks = self._folded(band)

        def by_side(windows: Array, acausal: int, causal: int, folded: Array) -> Array:
            return np.stack([windows[..., acausal], windows[..., causal], folded], axis=-1)

        signal = by_side(means, ACAUSAL_SIGNAL, CAUSAL_SIGNAL, folded_means[..., _FOLDED_SIGNAL])
        peak = by_side(peaks, ACAUSAL_SIGNAL, CAUSAL_SIGNAL, folded_peaks[..., _FOLDED_SIGNAL])
        coda = by_side(means, ACAUSAL_CODA, CAUSAL_CODA, folded_means[..., _FOLDED_CODA])
        coda[coda <= 0] = np.nan
        return np.sqrt(signal * self._peak_squared), np.sqrt(peak / coda)

    @cached_property
    def _window_means(self) -> list[Array]:
        """For each band, the mean squares as (pairs, components, WINDOWS)."""
        by_band = []
        for band, squares in enumerate(self._squares):
            means = _means(squares, self._stretch_starts(band))
            by_band.append(means[..., _WINDOW_STRETCHES])
        return by_band

    def _bin_means(self) -> Array:
        """The mean of |X|^2 / lags in each bin of frequency, as (pairs, components, bins)."""
        edges = self._lag_windows.bin_edges
        lag_count = self._traces[0].shape[-1]
        # Seen as floats, each frequency is two numbers, whose squares add up to |X|^2.
        real_and_imaginary = self._spectra[..., : edges[-1]].view(self._spectra.real.dtype)
        sums = np.add.reduceat(np.square(real_and_imaginary), 2 * edges[:-1], axis=-1)
        return np.asarray(sums / np.diff(edges) / lag_count)

    def _folded(self, band: int) -> tuple[Array, Array]:
        """The mean and the largest square in each stretch of the folded traces."""
        zero_lag = self._lag_windows.max_lag_samples
        causal = self._traces[band][..., zero_lag:]
        acausal = self._traces[band][..., zero_lag::-1]
        squares = np.square((causal + acausal) / 2)
        start, end = self._signal_windows[band]
        stretch_starts = np.stack([np.zeros_like(start), start, end], axis=1)
        return _means(squares, stretch_starts), _peaks(squares, stretch_starts)

    def _stretch_starts(self, band: int) -> Array:
        """Where the four windows, and the stretch between the sides, begin: (pairs, 5) indices."""
        zero_lag = self._lag_windows.max_lag_samples
        start, end = self._signal_windows[band]
        acausal_coda = np.zeros_like(start)
        acausal_signal = zero_lag - end + 1
        between = zero_lag - start + 1
        causal_signal = zero_lag + start
        causal_coda = zero_lag + end
        return np.stack([acausal_coda, acausal_signal, between, causal_signal, causal_coda], axis=1)


def _batches(traces: Array, distance_km: Array, lag_windows: LagWindows) -> Iterator[_Batch]:
    """No pairs at all still make one empty batch, which gives the results their shapes."""
    pairs, components, _ = traces.shape
    batch_pairs = max(_BATCH_TRACES // components, 1)
    for first in range(0, max(pairs, 1), batch_pairs):
        rows = slice(first, first + batch_pairs)
        yield _Batch(traces[rows], distance_km[rows], lag_windows)


def _means(values: Array, stretch_starts: Array) -> Array:
    """The means of (pairs, components, lags) values, as (pairs, components, stretches).

    `stretch_starts` is (pairs, stretches) and begins with 0. Each stretch runs up to the next.
    """
    starts = _flat_starts(values.shape, stretch_starts)
    lengths = np.diff(starts, append=values.size)
    means: Array = np.add.reduceat(values.ravel(), starts) / lengths
    return means.reshape(*values.shape[:2], stretch_starts.shape[1])


def _peaks(values: Array, stretch_starts: Array) -> Array:
    """The largest values of the same stretches."""
    starts = _flat_starts(values.shape, stretch_starts)
    peaks: Array = np.maximum.reduceat(values.ravel(), starts)
    return peaks.reshape(*values.shape[:2], stretch_starts.shape[1])


def _flat_starts(shape: tuple[int, ...], stretch_starts: Array) -> Array:
    """The starts within all traces laid end to end, where one call can reduce every stretch."""
    pairs, components, lags = shape
    trace_starts = lags * np.arange(pairs * components).reshape(pairs, components, 1)
    return np.ravel(stretch_starts[:, None] + trace_starts)
