"""The pairs on which the diagnosis rests, and sums over each station's pairs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, sparse

from noisemon.science.arrays import Array
from noisemon.science.lag_windows import LagWindows

_SPANS_PER_TRANSFORM = 3
"""A trace spans two largest lags, and a shift of up to one more must not wrap into it."""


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
        """The length of the traces' Fourier transforms."""
        least = _SPANS_PER_TRANSFORM * self.lag_windows.max_lag_samples + 2
        return int(fft.next_fast_len(least, real=True))

    @cached_property
    def omega(self) -> Array:
        """The angular frequency of each bin of a transform, in rad/s."""
        frequency_hz = fft.rfftfreq(self.size, 1 / self.lag_windows.rate_hz)
        return np.asarray(2 * np.pi * frequency_hz, np.float32)

    @property
    def lags(self) -> int:
        """The length of a trace."""
        return 2 * self.lag_windows.max_lag_samples + 1

    @property
    def max_lag_s(self) -> float:
        """The largest lag."""
        return self.lag_windows.max_lag_samples / self.lag_windows.rate_hz

    @property
    def rows(self) -> Array:
        """The numbers of all pairs."""
        return np.arange(len(self.a))

    def pairs_of(self, station: int) -> Array:
        """The rows of the station's pairs."""
        return np.flatnonzero((self.a == station) | (self.b == station))

    def touching(self, stations: Array) -> Array:
        """Whether either end of each pair is in a mask whose first axis is the station."""
        return np.asarray(stations[self.a] | stations[self.b])

    def mask(self, stations: Array | tuple[int, ...] | list[int]) -> Array:
        """(stations,), true for the listed ones."""
        chosen = np.zeros(self.stations, bool)
        chosen[list(stations)] = True
        return chosen

    def with_partners(self, stations: Array) -> Array:
        """A (stations,) mask, widened by all stations that are paired with one in it."""
        touched = self.touching(stations)
        return np.asarray(stations | self.mask(self.a[touched]) | self.mask(self.b[touched]))

    def joined_to(self, station: int, usable: Array) -> Array:
        """(stations,): those that a chain of usable pairs leads to from the station."""
        links = (np.ones(np.count_nonzero(usable)), (self.a[usable], self.b[usable]))
        graph = sparse.coo_array(links, shape=(self.stations, self.stations))
        _, parts = sparse.csgraph.connected_components(graph, directed=False)
        return np.asarray(parts == parts[station])

    def part(self, rows: Array) -> tuple["Layout", Array]:
        """The layout of some pairs alone, and the number here of each of its stations."""
        stations = np.union1d(self.a[rows], self.b[rows])
        part = Layout(
            stations=len(stations),
            a=np.searchsorted(stations, self.a[rows]),
            b=np.searchsorted(stations, self.b[rows]),
            distance_km=self.distance_km[rows],
            trust=self.trust[rows],
            lag_windows=self.lag_windows,
        )
        return part, stations

    def total(self, at_a: Array, at_b: Array) -> Array:
        """For each station, the sum of what its pairs give it. The first axis is the pair."""
        order, starts, present = self._groups
        values = np.concatenate([at_a, at_b])[order]
        totals = np.zeros((self.stations, *values.shape[1:]), values.dtype)
        totals[present] = np.add.reduceat(values, starts)
        return totals

    def at_both(self, values: Array) -> Array:
        """The `total` of values that count alike for both ends of a pair."""
        return self.total(values, values)

    def by_station(self, at_a: Array, at_b: Array) -> Array:
        """What each station's pairs give it, as (stations, its pairs, ...), padded with NaN."""
        order, starts, present = self._groups
        values = np.concatenate([at_a, at_b])[order]
        counts = np.diff(starts, append=len(order))
        place = np.arange(len(order)) - np.repeat(starts, counts)
        table = np.full((self.stations, counts.max(), *values.shape[1:]), np.nan, values.dtype)
        table[np.repeat(present, counts), place] = values
        return table

    @cached_property
    def _groups(self) -> tuple[Array, Array, Array]:
        """The order that sorts all ends by station, where each station begins, and its number."""
        ends = np.concatenate([self.a, self.b])
        order = np.argsort(ends, kind="stable")
        present, starts = np.unique(ends[order], return_index=True)
        return order, starts, present

    def spectra(self, traces: Array) -> Array:
        """The transforms of (..., lags) traces."""
        return np.asarray(fft.rfft(traces, self.size))

    def traces(self, spectra: Array) -> Array:
        """The inverse of `spectra`."""
        return np.asarray(fft.irfft(spectra, self.size)[..., : self.lags])


def nearest_pairs(a: Array, b: Array, distance_km: Array, count: int) -> Array:
    """A mask of the pairs that are among the `count` shortest of either of their stations."""
    ends = np.concatenate([a, b])
    order = np.lexsort((np.tile(distance_km, 2), ends))
    rank = np.empty(len(ends), int)
    rank[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    return np.asarray((rank < count).reshape(2, -1).any(axis=0))
