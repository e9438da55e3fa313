"""The correlation kernel: many pairs by one matrix product per frequency.

Stations are taken in tiles, and each two tiles that share a pair are correlated as a whole.
`overlap_save` does the arithmetic.
"""

import math
from typing import Protocol

import numpy as np

from noisemon.science.angles import HALF_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.overlap_save import OverlapSave, cheapest_size

TILE_CHANNELS = 32
"""Stations are taken in tiles of about this many channels; neighbours should be adjacent.

Larger tiles make faster matrix products, but multiply more pairs that nobody asked for.
"""

VERTICAL_COMPONENTS = ("ZZ",)
"""The component of a correlation of verticals."""

NINE_COMPONENTS = ("ZZ", "ZR", "ZT", "RZ", "RR", "RT", "TZ", "TR", "TT")
"""The components of a flattened, rotated tensor. The first letter is A's, and the second B's."""

_NO_PARTNER = -1


class Series(Protocol):
    """An array, or something that makes its rows only when they are asked for."""

    @property
    def shape(self) -> tuple[int, ...]:
        """(stations, components, times)."""

    def __getitem__(self, stations: slice, /) -> Array:
        """The samples of consecutive stations, as (stations, components, times) float32."""


def correlate(series: Series, first: Array, second: Array, max_lag: int) -> Array:
    """Sum over t of A(t) * B(t + lag), so a positive lag is travel from A to B.

    `series` is (stations, components, times) float32. `first` and `second` index its stations,
    and give each pair's A and B. `max_lag` is in samples.

    Returns (pairs, components of A, components of B, 2 * max_lag + 1) float32, in the square of
    the series' unit. Overlap-save blocks keep the inverse transforms short, and the result is
    the exact linear correlation. Each tile of stations is read once, in order, and its spectra
    are kept until its last partner has come.
    """
    stations, components, times = series.shape
    partners = len(first) * components / max(stations, 1)
    blocks = OverlapSave(cheapest_size(times, max_lag, partners), max_lag)
    tiles = _Tiles(first, second, stations, components)
    result = np.empty((len(first), components, components, 2 * max_lag + 1), np.float32)
    narrow: dict[int, Array] = {}
    wide = None
    for tile, pairs_by_partner in enumerate(tiles.pairs_by_tile()):
        samples = series[tiles.stations_of(tile)]
        narrow = {held: narrow[held] for held in narrow if tiles.last_partner[held] >= tile}
        if tiles.last_partner[tile] != _NO_PARTNER:
            narrow[tile] = blocks.narrow_spectra(samples)
        if not pairs_by_partner:
            continue
        wide = blocks.wide_spectra(samples, spare=wide)
        for partner, pairs in pairs_by_partner.items():
            traces = blocks.correlations(narrow[partner], wide, *tiles.channels_of(pairs))
            _swap_stations(traces, first[pairs] > second[pairs])
            result[pairs] = traces
    return result


class _Tiles:
    """Where the pairs fall among tiles of consecutive stations.

    Each pair is correlated from its earlier station to its later one, in the order of the series,
    so that it is complete as soon as the later one's tile has been read.
    """

    def __init__(self, first: Array, second: Array, stations: int, components: int) -> None:
        self._components = components
        self._size = max(TILE_CHANNELS // components, 1)
        self._earlier_tile, self._earlier_place = np.divmod(np.minimum(first, second), self._size)
        self._later_tile, self._later_place = np.divmod(np.maximum(first, second), self._size)
        # For each tile, this is the last tile that needs its narrow spectra.
        self.last_partner = np.full(math.ceil(stations / self._size), _NO_PARTNER)
        np.maximum.at(self.last_partner, self._earlier_tile, self._later_tile)

    def stations_of(self, tile: int) -> slice:
        """The tile's rows of the series."""
        return slice(tile * self._size, (tile + 1) * self._size)

    def pairs_by_tile(self) -> list[dict[int, Array]]:
        """For each tile, the pairs that it completes, keyed by their earlier station's tile."""
        by_tile: list[dict[int, Array]] = [{} for _ in self.last_partner]
        order = np.lexsort((self._earlier_tile, self._later_tile))
        if not len(order):
            return by_tile
        new_earlier = np.diff(self._earlier_tile[order]) != 0
        new_later = np.diff(self._later_tile[order]) != 0
        group_starts = np.flatnonzero(new_earlier | new_later) + 1
        for pairs in np.split(order, group_starts):
            earlier = int(self._earlier_tile[pairs[0]])
            later = int(self._later_tile[pairs[0]])
            by_tile[later][earlier] = pairs
        return by_tile

    def channels_of(self, pairs: Array) -> tuple[Array, Array]:
        """The channels of the earlier and of the later stations, each within its own tile.

        They are (pairs, components, 1) and (pairs, 1, components), and so broadcast to a tensor.
        """
        offsets = np.arange(self._components)
        earlier = self._earlier_place[pairs, None] * self._components + offsets
        later = self._later_place[pairs, None] * self._components + offsets
        return earlier[:, :, None], later[:, None, :]


def _swap_stations(traces: Array, which: Array) -> None:
    """Exchange A and B in some pairs, in place: C_BA[j, i](lag) = C_AB[i, j](-lag)."""
    traces[which] = traces[which].transpose(0, 2, 1, 3)[..., ::-1]


def common_samples(bits: Array, first: Array, second: Array) -> Array:
    """How many samples are valid at both stations: (pairs, components of A, components of B).

    `bits` is validity as (stations, components, times), packed along time by `np.packbits`. Most
    stations share one pattern of gaps, so each pair of patterns is counted once.
    """
    stations, components, _ = bits.shape
    alike = _first_alike(bits)
    # One integer stands for each pair of patterns, so that `unique` can find the distinct ones.
    codes = alike[first] * stations + alike[second]
    distinct_codes, code_of_pair = np.unique(codes, return_inverse=True)
    stations_a, stations_b = np.divmod(distinct_codes, max(stations, 1))
    counts = np.empty((len(distinct_codes), components, components), int)
    for k, (station_a, station_b) in enumerate(zip(stations_a, stations_b, strict=True)):
        valid_at_both = bits[station_a][:, None] & bits[station_b]
        counts[k] = np.bitwise_count(valid_at_both).sum(axis=2)
    return np.asarray(counts[code_of_pair])


def _first_alike(bits: Array) -> Array:
    """For each station, the first station that has the same pattern of gaps."""
    first_with: dict[bytes, int] = {}
    alike = np.empty(len(bits), int)
    for station, pattern in enumerate(bits):
        alike[station] = first_with.setdefault(pattern.tobytes(), station)
    return alike


def rotate(tensor: Array, azimuth_deg: Array, back_azimuth_deg: Array) -> Array:
    """From (pairs, ZNE, ZNE, lags) to (pairs, ZRT, ZRT, lags) (Lin et al. 2007, eq. 1).

    The azimuths are (pairs,), clockwise from north: of B seen from A, and back, of A seen from B.
    At both stations R points from A towards B, and T lies 90 degrees clockwise of R. With M the
    matrix that turns a station's axes, C'[i, k] = sum over j and l of M_A[i, j] M_B[k, l] C[j, l].
    """
    at_a = _to_zrt(azimuth_deg)
    at_b = _to_zrt(back_azimuth_deg + HALF_TURN_DEG)
    # Their Kronecker product turns all nine components by one matrix product.
    count = len(NINE_COMPONENTS)
    at_both = np.einsum("pij,pkl->pikjl", at_a, at_b).reshape(-1, count, count)
    flattened = tensor.reshape(len(tensor), count, tensor.shape[-1])
    rotated: Array = at_both @ flattened
    return rotated.reshape(tensor.shape)


def _to_zrt(radial_azimuth_deg: Array) -> Array:
    """The (pairs, ZRT, ZNE) matrices for R = N cos + E sin and T = E cos - N sin."""
    azimuth_rad = np.radians(radial_azimuth_deg)
    cos = np.cos(azimuth_rad)
    sin = np.sin(azimuth_rad)
    matrix = np.zeros((len(azimuth_rad), 3, 3), np.float32)
    matrix[:, 0, 0] = 1
    matrix[:, 1, 1] = cos
    matrix[:, 1, 2] = sin
    matrix[:, 2, 1] = -sin
    matrix[:, 2, 2] = cos
    return matrix
