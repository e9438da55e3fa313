"""The correlation kernel: many pairs by one matrix product per frequency."""

from typing import Protocol

import numpy as np
import scipy  # loads its transforms on first use

from noisemon.science.arrays import Array

TILE_CHANNELS = 32
"""Stations are taken in tiles of about this many channels; neighbours should be adjacent."""

_TRANSPOSED_ROWS = 32  # few enough that a transposition stays in the cache

VERTICAL = ("ZZ",)
NINE = tuple(a + b for a in "ZRT" for b in "ZRT")


class Series(Protocol):
    """An array, or something that makes its rows only when they are asked for."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, stations: slice, /) -> Array: ...


def correlate(series: Series, first: Array, second: Array, max_lag: int) -> Array:
    """Sum over t of A(t) * B(t + lag), so a positive lag is travel from A to B.

    `series` is (stations, components, times) float32; `first` and `second` index its stations.
    Returns (pairs, components of A, components of B, 2 * max_lag + 1). Overlap-save blocks keep
    the inverse transforms short, and the result is the exact linear correlation. Each tile of
    stations is read once, in order, and its spectra are kept until its last partner has come.
    """
    stations, components, times = series.shape
    result = np.empty((len(first), components, components, 2 * max_lag + 1), np.float32)
    size = _block_size(times, max_lag, len(first) * components / max(stations, 1))
    tile = max(TILE_CHANNELS // components, 1)
    low, high = np.minimum(first, second), np.maximum(first, second)
    last_partner = np.full(-(-stations // tile), -1)
    np.maximum.at(last_partner, low // tile, high // tile)
    narrow: dict[int, Array] = {}
    wide = None
    for j, partners in enumerate(_tiles(low // tile, high // tile, len(last_partner))):
        samples = series[j * tile : (j + 1) * tile]
        narrow = {i: spectra for i, spectra in narrow.items() if last_partner[i] >= j}
        if last_partner[j] >= 0:
            narrow[j] = _spectra(samples, size, max_lag, wide=False)
        if partners:
            wide = _spectra(samples, size, max_lag, wide=True, spare=wide)
            for i, pairs in partners.items():
                places = low[pairs] % tile, high[pairs] % tile
                lags = _tile_lags(narrow[i], wide, *places, components, size, max_lag)
                swapped = first[pairs] > second[pairs]
                lags[swapped] = lags[swapped].transpose(0, 2, 1, 3)[..., ::-1]
                result[pairs] = lags
    return result


def _block_size(times: int, max_lag: int, partners: float) -> int:
    """The FFT length with the least work: short suits many pairs, and long suits many blocks."""

    def cost(size: int) -> float:
        blocks = -(-times // (size - 2 * max_lag))
        return size * (blocks * (7 + 0.04 * partners) + 7 * partners)  # about nanoseconds

    counts = np.unique(np.geomspace(1, max(times / max(max_lag, 16), 1), 24).astype(int))
    sizes = [
        int(scipy.fft.next_fast_len(-(-times // int(n)) + 2 * max_lag, real=True)) for n in counts
    ]
    return min(sizes, key=cost)


def _tiles(rows: Array, columns: Array, count: int) -> list[dict[int, Array]]:
    """For each column of tiles, the pairs in each of its rows."""
    order, tiles = np.lexsort((rows, columns)), [dict[int, Array]() for _ in range(count)]
    turns = np.flatnonzero(np.diff(rows[order]) | np.diff(columns[order])) + 1
    for pairs in np.split(order, turns) if len(order) else []:
        tiles[columns[pairs[0]]][int(rows[pairs[0]])] = pairs
    return tiles


def _spectra(
    series: Array, size: int, max_lag: int, wide: bool, spare: Array | None = None
) -> Array:
    """(frequencies, channels, blocks). Wide blocks reach `max_lag` into both neighbours; narrow
    ones are padded with zeros instead, and conjugated. `spare` is overwritten if it fits."""
    channels, step = series.reshape(-1, series.shape[-1]), size - 2 * max_lag
    blocks = -(-channels.shape[1] // step)
    shape = size // 2 + 1, len(channels), blocks
    spectra = spare if spare is not None and spare.shape == shape else np.empty(shape, np.complex64)
    together = max(_TRANSPOSED_ROWS // blocks, 1)
    padded = np.zeros((together, blocks * step + 2 * max_lag), np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(padded, size, axis=1)[:, ::step]
    for first in range(0, len(channels), together):
        some = channels[first : first + together]
        padded[: len(some), max_lag : max_lag + some.shape[1]] = some
        part = scipy.fft.rfft(
            windows[: len(some), :, slice(None) if wide else slice(max_lag, max_lag + step)], size
        )
        if not wide:
            np.conjugate(part, out=part)
        spectra[:, first : first + together] = part.transpose(2, 0, 1)
    return spectra


def _tile_lags(
    narrow: Array, wide: Array, a: Array, b: Array, components: int, size: int, max_lag: int
) -> Array:
    offsets = np.arange(components)
    rows = (a * components)[:, None, None] + offsets[:, None]
    columns = (b * components)[:, None, None] + offsets
    cross = np.matmul(narrow, wide.transpose(0, 2, 1)).reshape(len(narrow), -1)
    wanted = (rows * wide.shape[1] + columns).ravel()
    lags = np.empty((len(wanted), 2 * max_lag + 1), np.float32)
    for first in range(0, len(wanted), _TRANSPOSED_ROWS):
        some = slice(first, first + _TRANSPOSED_ROWS)
        lags[some] = scipy.fft.irfft(cross.take(wanted[some], axis=1).T, size)[:, : lags.shape[1]]
    return lags.reshape(len(a), components, components, -1)


def common_samples(bits: Array, first: Array, second: Array) -> Array:
    """How many samples are valid at both stations: (pairs, components of A, components of B).

    `bits` is validity as (stations, components, times), packed along time. Most stations share
    one pattern of gaps, so each pair of patterns is counted once.
    """
    patterns: dict[bytes, int] = {}
    like = np.array([patterns.setdefault(each.tobytes(), k) for k, each in enumerate(bits)], int)
    distinct, where = np.unique(like[first] * len(bits) + like[second], return_inverse=True)
    counts = np.empty((len(distinct), bits.shape[1], bits.shape[1]), int)
    for k, (a, b) in enumerate(zip(*np.divmod(distinct, len(bits) or 1), strict=True)):
        counts[k] = np.bitwise_count(bits[a][:, None] & bits[b]).sum(axis=2)
    return np.asarray(counts[where])


def rotate(tensor: Array, azimuth_deg: Array, back_azimuth_deg: Array) -> Array:
    """From (pairs, ZNE, ZNE, lags) to (pairs, ZRT, ZRT, lags) (Lin et al. 2007, eq. 1).

    At both stations R points from A towards B, and T lies 90 degrees clockwise of R.
    """
    at_a, at_b = _to_zrt(azimuth_deg), _to_zrt(back_azimuth_deg + 180)
    both = np.einsum("pij,pkl->pikjl", at_a, at_b).reshape(-1, 9, 9)
    rotated: Array = both @ tensor.reshape(len(tensor), 9, tensor.shape[-1])
    return rotated.reshape(tensor.shape)


def _to_zrt(heading_deg: Array) -> Array:
    cos, sin = np.cos(np.radians(heading_deg)), np.sin(np.radians(heading_deg))
    matrix = np.zeros((len(heading_deg), 3, 3), np.float32)
    matrix[:, 0, 0] = 1
    matrix[:, 1, 1], matrix[:, 1, 2], matrix[:, 2, 1], matrix[:, 2, 2] = cos, sin, -sin, cos
    return matrix
