"""The pairs that bear witness on the stations' clocks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.lag_windows import LagWindows


@dataclass(frozen=True)
class Layout:
    """`a` and `b` index the stations, which number `stations`. `trust` is a weight per pair."""

    stations: int
    a: Array
    b: Array
    distance_km: Array
    trust: Array
    lag_windows: LagWindows

    @cached_property
    def size(self) -> int:
        """An FFT length at which no shift within the lag range wraps an arrival into it."""
        return int(fft.next_fast_len(3 * self.lag_windows.max_lag_samples + 2, real=True))

    @cached_property
    def omega(self) -> Array:
        return np.asarray(
            2 * np.pi * fft.rfftfreq(self.size, 1 / self.lag_windows.rate_hz), np.float32
        )

    def shifts_s(self, oversampling: int = 1) -> Array:
        """The shift at each sample of an inverse FFT."""
        count = self.size * oversampling
        return np.asarray(fft.fftfreq(count, 1 / count) / (self.lag_windows.rate_hz * oversampling))

    def pairs_of(self, station: int) -> Array:
        return np.flatnonzero((self.a == station) | (self.b == station))

    def total(self, at_a: Array, at_b: Array) -> Array:
        """For each station, the sum of its pairs' values. The first axis is the pair."""
        order, starts, present = self._groups
        values = np.concatenate([at_a, at_b])[order]
        totals = np.zeros((self.stations, *values.shape[1:]), values.dtype)
        totals[present] = np.add.reduceat(values, starts)
        return totals

    @cached_property
    def _groups(self) -> tuple[Array, Array, Array]:
        ends = np.concatenate([self.a, self.b])
        order = np.argsort(ends, kind="stable")
        present, starts = np.unique(ends[order], return_index=True)
        return order, starts, present

    def spectra(self, traces: Array, shift_s: Array, sign: Array) -> Array:
        """The spectra of (pairs, lags) traces, with a known shift and sign of each taken out."""
        spectra: Array = fft.rfft(traces, self.size)
        moved = np.flatnonzero((shift_s != 0) | (sign != 1))
        spectra[moved] *= sign[moved, None] * np.exp(1j * self.omega * shift_s[moved, None])
        return spectra

    def traces(self, spectra: Array) -> Array:
        return np.asarray(
            fft.irfft(spectra, self.size)[..., : 2 * self.lag_windows.max_lag_samples + 1]
        )


def nearest_pairs(a: Array, b: Array, distance_km: Array, count: int) -> Array:
    """A mask of the pairs that are among the `count` shortest of either of their stations."""
    ends = np.concatenate([a, b])
    order = np.lexsort((np.tile(distance_km, 2), ends))
    rank = np.empty(len(ends), int)
    rank[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    return np.asarray((rank < count).reshape(2, -1).any(axis=0))
