"""Band-limited interpolation of runs onto the common time grid, without delay."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.runs import Run
from noisemon.times import SECOND

HALF_WIDTH = 14
"""Kernel half-width in samples of the slower rate. Flat to 0.8 of Nyquist, -75 dB from 1.2."""

_TOLERANCE_S = 2e-4
_CHUNK = 8192
_CACHED_SAMPLES = 2**16


@dataclass(frozen=True)
class Grid:
    start_ns: int
    rate_hz: float
    count: int

    @property
    def end_ns(self) -> int:
        return self.start_ns + round(self.count / self.rate_hz * SECOND)


def onto_grid(run: Run, grid: Grid) -> tuple[int, Array]:
    """The first grid index that the run covers, and its float32 values from there, less the mean.

    A steady run at a simple ratio of rates takes one polyphase pass. Any other run is then
    interpolated a second time, at the positions that its stamps give.
    """
    ends_ns = (run.start_ns, run.time_of(len(run.samples) - 1))
    head, tail = ((t - grid.start_ns) / SECOND * grid.rate_hz for t in ends_ns)
    first = max(int(np.ceil(head - 1e-6)), 0)
    count = min(int(np.floor(tail + 1e-6)) + 1, grid.count) - first
    if count <= 0:
        return 0, np.empty(0, np.float32)
    step = Fraction(run.rate_hz / grid.rate_hz).limit_denominator(_denominator(run, grid))
    probes = np.linspace(0, count - 1, min(count, 2 * len(run.knots) + 2))
    offsets = run.index_at(grid.start_ns, (first + probes) / grid.rate_hz) - probes * float(step)
    if np.ptp(offsets) <= 2 * _TOLERANCE_S * run.rate_hz:
        return first, _polyphase(run.samples, step, (offsets.min() + offsets.max()) / 2, count)
    regular = _polyphase(run.samples, step, 0.0, int(len(run.samples) / step) + 1)
    positions = run.index_at(grid.start_ns, (first + np.arange(count)) / grid.rate_hz)
    return first, _interpolate(regular, positions / float(step))


def _denominator(run: Run, grid: Grid) -> int:
    return max(32, int(np.ceil(grid.rate_hz / run.rate_hz)))


def _kernel(distance: Array) -> Array:
    """A sinc under the exponential-of-semicircle window, a cheap twin of Kaiser's."""
    inside = np.maximum(1 - (distance / HALF_WIDTH) ** 2, 0)
    weights = np.sinc(distance) * np.exp(7.5 * (np.sqrt(inside) - 1)) * (inside > 0)
    return np.asarray(weights, np.float32)


@lru_cache(maxsize=64)
def _block_weights(step: Fraction, phase: float) -> tuple[Array, int, int]:
    """Weights (inputs, outputs) for one block, the block's stride, and its lead-in."""
    stretch = max(float(step), 1.0)
    lead = int(np.ceil(HALF_WIDTH * stretch)) + 1
    repeats = -(-2 * lead // step.numerator)
    stride = repeats * step.numerator
    outputs = lead + phase + np.arange(repeats * step.denominator) * float(step)
    distance = (np.arange(stride + 2 * lead)[:, None] - outputs) / stretch
    return _kernel(distance.astype(np.float32)) / np.float32(stretch), stride, lead


def _polyphase(samples: Array, step: Fraction, offset: float, count: int) -> Array:
    """Values at the indices offset + k * step, as two matrix products."""
    whole, phase = divmod(round(float(offset), 4), 1)
    weights, stride, lead = _block_weights(step, round(phase, 4))
    values = np.empty((-(-count // weights.shape[1]), weights.shape[1]), np.float32)
    level = samples[:: len(samples) // 512 + 1].mean().astype(samples.dtype)
    at_once = min(max(_CACHED_SAMPLES // stride, 16), len(values))
    padded = np.empty((at_once + 1) * stride, np.float32)
    for row in range(0, len(values), at_once):
        first, out = row * stride + int(whole) - lead, values[row : row + at_once]
        used, begin = samples[max(first, 0) : first + len(padded)], max(-first, 0)
        padded[:begin] = padded[begin + len(used) :] = 0
        padded[begin : begin + len(used)] = used - level
        blocks = padded.reshape(-1, stride)[: len(out) + 1]
        np.matmul(blocks[:-1], weights[:stride], out=out)
        out += blocks[1:, : 2 * lead] @ weights[stride:]
    return values.ravel()[:count]


@lru_cache(maxsize=1)
def _phase_table() -> Array:
    taps = np.arange(-HALF_WIDTH, HALF_WIDTH + 1)
    return _kernel(taps - np.linspace(0, 1, 8193)[:, None])


def _interpolate(samples: Array, positions: Array) -> Array:
    table = _phase_table()
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(samples, HALF_WIDTH), table.shape[1])
    whole, phase = np.divmod(np.clip(positions, 0, len(samples) - 1), 1)
    rows, phases = whole.astype(np.intp), np.rint(phase * (len(table) - 1)).astype(np.intp)
    return np.concatenate(
        [
            np.einsum("ij,ij->i", windows[rows[i : i + _CHUNK]], table[phases[i : i + _CHUNK]])
            for i in range(0, len(rows), _CHUNK)
        ]
    )
