"""Band-limited interpolation of runs onto the common time grid, without delay."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from noisemon.science.arrays import Array
from noisemon.science.runs import ROUNDING_SAMPLES, Run
from noisemon.times import SECOND

KERNEL_HALF_WIDTH_SAMPLES = 14
"""Kernel half-width in samples of the slower rate. Flat to 0.8 of Nyquist, -75 dB from 1.2."""

_WINDOW_SHAPE = 7.5
"""The beta of the kernel's window. A larger one deepens the stop band and widens the flank."""

_TOLERANCE_S = 2e-4
"""A run is steady if no stamp strays further from an even pace.

This is the timing error that is accepted to save a second interpolation.
"""

_MAX_DENOMINATOR = 32
"""Of a simple ratio of rates. A larger one suits more runs, but needs a larger matrix."""

_OFFSET_DECIMALS = 4
"""Offsets are rounded to 1e-4 of a sample, so that a channel's slots share one set of weights."""

_CACHED_WEIGHTS = 64
"""How many sets of weights are kept: one for each ratio of rates and offset from the grid."""

_LEVEL_SAMPLES = 512
"""About this many samples estimate a run's mean, which need not be exact."""

_BATCH_SAMPLES = 2**16
"""The polyphase pass converts this many inputs at a time, so that they stay in the cache."""

_MIN_BATCH_BLOCKS = 16
"""It takes at least this many blocks at a time, or the matrix products would be too thin."""

_TABLE_STEPS = 8192
"""The kernel is tabulated at this many offsets within a sample, and the nearest is used."""

_BATCH_POSITIONS = 8192
"""Uneven positions are interpolated this many at a time, which bounds the copied windows."""


@dataclass(frozen=True)
class Grid:
    """`count` evenly spaced times, of which the first is `start_ns`."""

    start_ns: int
    rate_hz: float
    count: int

    @property
    def end_ns(self) -> int:
        """When the sample after the last one is due."""
        return self.start_ns + round(self.count / self.rate_hz * SECOND)

    def index_at(self, time_ns: int) -> float:
        """The fractional index of a time, which may lie outside the grid."""
        return (time_ns - self.start_ns) / SECOND * self.rate_hz


def onto_grid(run: Run, grid: Grid) -> tuple[int, Array]:
    """The first grid index that the run covers, and its float32 values from there, less the mean.

    The values keep the run's unit, and are low-passed at the slower rate's Nyquist frequency. A
    steady run at a simple ratio of rates takes one polyphase pass. Any other run is then
    interpolated a second time, at the positions that its stamps give.
    """
    first, count = _covered(run, grid)
    if count <= 0:
        return 0, np.empty(0, np.float32)

    def run_index(output: Array) -> Array:
        return run.index_at(grid.start_ns, (first + output) / grid.rate_hz)

    # In a steady run, output k lies at the index offset + k * step, with one offset for all.
    # The pace can change only at a knot, so two probes for each knot are taken to show it.
    step = _simple_ratio(run.rate_hz, grid.rate_hz)
    probes = np.linspace(0, count - 1, min(count, 2 * len(run.knots) + 2))
    offsets = run_index(probes) - probes * float(step)
    if np.ptp(offsets) <= 2 * _TOLERANCE_S * run.rate_hz:
        offset = (offsets.min() + offsets.max()) / 2
        return first, _polyphase(run.samples, step, offset, count)

    near_grid_rate = _polyphase(run.samples, step, 0.0, int(len(run.samples) / step) + 1)
    positions = run_index(np.arange(count)) / float(step)
    return first, _interpolate(near_grid_rate, positions)


def _covered(run: Run, grid: Grid) -> tuple[int, int]:
    """The first grid index between the run's first and last samples, and how many follow."""
    run_first = grid.index_at(run.start_ns)
    run_last = grid.index_at(run.time_of(len(run.samples) - 1))
    first = max(math.ceil(run_first - ROUNDING_SAMPLES), 0)
    stop = min(math.floor(run_last + ROUNDING_SAMPLES) + 1, grid.count)
    return first, stop - first


def _simple_ratio(input_rate_hz: float, output_rate_hz: float) -> Fraction:
    """Inputs per output, as the nearest simple fraction."""
    # A very slow input needs a larger denominator, or its ratio would round to zero.
    largest = max(_MAX_DENOMINATOR, math.ceil(output_rate_hz / input_rate_hz))
    return Fraction(input_rate_hz / output_rate_hz).limit_denominator(largest)


def _kernel(distance: Array) -> Array:
    """A sinc under the exponential-of-semicircle window, a cheap twin of Kaiser's.

    At x samples of the slower rate it is sinc(x) exp(beta (sqrt(1 - (x / w)^2) - 1)), where w is
    the half width.
    """
    semicircle = np.sqrt(np.maximum(1 - (distance / KERNEL_HALF_WIDTH_SAMPLES) ** 2, 0))
    window = np.exp(_WINDOW_SHAPE * (semicircle - 1))
    inside = semicircle > 0
    return np.asarray(np.sinc(distance) * window * inside, np.float32)


class _Block(NamedTuple):
    """A stretch of input after which the outputs fall at the same offsets again."""

    weights: Array
    """(stride + 2 * lead inputs, outputs)."""
    stride: int
    """The inputs from one block to the next."""
    lead: int
    """The inputs that the kernel reaches beyond each end of the block."""


@lru_cache(maxsize=_CACHED_WEIGHTS)
def _block(step: Fraction, fraction: float) -> _Block:
    """The block whose outputs lie `step` inputs apart, from `fraction` after its first input."""
    # To decimate, the kernel is stretched, so that it cuts off at the output's Nyquist frequency.
    stretch = max(float(step), 1.0)
    lead = math.ceil(KERNEL_HALF_WIDTH_SAMPLES * stretch) + 1
    # A stride of at least two leads keeps a block's inputs within itself and the next block.
    repeats = math.ceil(2 * lead / step.numerator)
    stride = repeats * step.numerator
    inputs = np.arange(stride + 2 * lead)
    outputs = lead + fraction + np.arange(repeats * step.denominator) * float(step)
    distance = (inputs[:, None] - outputs) / stretch
    weights = _kernel(distance.astype(np.float32)) / np.float32(stretch)
    return _Block(weights, stride, lead)


def _polyphase(samples: Array, step: Fraction, offset: float, count: int) -> Array:
    """`count` values at the indices offset + k * step, as two matrix products."""
    whole, fraction = divmod(round(float(offset), _OFFSET_DECIMALS), 1)
    weights, stride, lead = _block(step, round(fraction, _OFFSET_DECIMALS))
    outputs_per_block = weights.shape[1]
    block_count = math.ceil(count / outputs_per_block)
    batch_blocks = min(max(_BATCH_SAMPLES // stride, _MIN_BATCH_BLOCKS), block_count)

    level = _rough_mean(samples)
    values = np.empty((block_count, outputs_per_block), np.float32)
    inputs = np.empty((batch_blocks + 1, stride), np.float32)
    for first_block in range(0, block_count, batch_blocks):
        first_input = first_block * stride + int(whole) - lead
        _copy_centred(samples, first_input, level, out=inputs.ravel())
        out = values[first_block : first_block + batch_blocks]
        # A block's outputs draw on its own row of inputs, and on the start of the next row.
        np.matmul(inputs[: len(out)], weights[:stride], out=out)
        out += inputs[1 : len(out) + 1, : 2 * lead] @ weights[stride:]
    return values.ravel()[:count]


def _rough_mean(samples: Array) -> Array:
    """The mean in the samples' own type, so that it can be taken from integers exactly.

    Counts can ride on an offset that would leave float32 no digits for the signal.
    """
    spacing = len(samples) // _LEVEL_SAMPLES + 1
    level: Array = samples[::spacing].mean().astype(samples.dtype)
    return level


def _copy_centred(samples: Array, first: int, level: Array, out: Array) -> None:
    """Fill `out` with the samples from index `first`, less `level`, and zeros beyond their ends."""
    present = samples[max(first, 0) : first + len(out)]
    begin = max(-first, 0)
    end = begin + len(present)
    out[:begin] = 0
    out[begin:end] = present - level
    out[end:] = 0


@cache
def _kernel_table() -> Array:
    """The kernel as (offsets from 0 to 1 sample, taps)."""
    taps = np.arange(-KERNEL_HALF_WIDTH_SAMPLES, KERNEL_HALF_WIDTH_SAMPLES + 1)
    fractions = np.linspace(0, 1, _TABLE_STEPS + 1)
    return _kernel(taps - fractions[:, None])


def _interpolate(samples: Array, positions: Array) -> Array:
    """Values at any fractional indices. Nothing is low-passed, so they should be about 1 apart."""
    table = _kernel_table()
    windows = sliding_window_view(np.pad(samples, KERNEL_HALF_WIDTH_SAMPLES), table.shape[1])
    whole, fraction = np.divmod(np.clip(positions, 0, len(samples) - 1), 1)
    window_rows = whole.astype(np.intp)
    table_rows = np.rint(fraction * _TABLE_STEPS).astype(np.intp)
    values = []
    for first in range(0, len(positions), _BATCH_POSITIONS):
        batch = slice(first, first + _BATCH_POSITIONS)
        values.append(np.einsum("ij,ij->i", windows[window_rows[batch]], table[table_rows[batch]]))
    return np.concatenate(values)
