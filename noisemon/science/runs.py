"""Unbroken stretches of samples that remember every record's own stamp."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array
from noisemon.times import SECOND

ROUNDING_SAMPLES = 1e-6
"""A fractional index this near a whole one is taken to be on it, and the rest to be rounding."""

_RATE_TOLERANCE = 1e-3
"""Pieces whose rates differ by a smaller share are one run, as 19.999 Hz and 20 Hz are."""

_BLOCK_SAMPLES = 64
"""Runs are screened in blocks of this length.

Longer blocks lose more data around a spike, and shorter ones mistake quiet data for constant.
"""

_SPIKE_FACTOR = 300
"""A block that swings this many times more than the median block is cut out.

A lower factor would also cut out more earthquakes, which normalisation can cope with.
"""


@dataclass(frozen=True)
class Run:
    """Samples without a gap. Sample `knots[i]` is stamped `stamps_ns[i]`.

    Between knots, time runs linearly; outside them, at the nominal `rate_hz`. The knots ascend,
    and may lie outside the samples once a run has been cut.
    """

    samples: Array
    rate_hz: float
    knots: Array
    stamps_ns: Array

    @classmethod
    def uniform(cls, samples: Array, rate_hz: float, start_ns: int) -> "Run":
        """A run that keeps exactly to its rate, with its first sample at `start_ns`."""
        knots = np.zeros(1, np.int64)
        return cls(samples, rate_hz, knots, np.array([start_ns], np.int64))

    @property
    def start_ns(self) -> int:
        """The time of the first sample."""
        return self.time_of(0)

    @property
    def end_ns(self) -> int:
        """When the sample after the last one is due."""
        return self.time_of(len(self.samples))

    @property
    def lateness_s(self) -> Array:
        """How much later each knot is stamped than the first knot and the rate imply."""
        stamped_s = (self.stamps_ns - self.stamps_ns[0]) / SECOND
        nominal_s = (self.knots - self.knots[0]) / self.rate_hz
        return np.asarray(stamped_s - nominal_s)

    def time_of(self, index: int) -> int:
        """The time of a sample, in nanoseconds. The index may lie beyond either end."""
        nominal_s = (index - int(self.knots[0])) / self.rate_hz
        late_s = float(np.interp(index, self.knots, self.lateness_s))
        return int(self.stamps_ns[0]) + round((nominal_s + late_s) * SECOND)

    def index_at(self, origin_ns: int, elapsed_s: Array | float) -> Array:
        """The fractional sample index at times given in seconds after `origin_ns`."""
        # Seconds count from the first knot, since a float cannot hold a date to the nanosecond.
        time_s = elapsed_s + (origin_ns - int(self.stamps_ns[0])) / SECOND
        stamped_s = (self.stamps_ns - self.stamps_ns[0]) / SECOND
        late_s = np.interp(time_s, stamped_s, self.lateness_s)
        return np.asarray(self.knots[0] + (time_s - late_s) * self.rate_hz)

    def part(self, first: int, stop: int) -> "Run":
        """Samples `first` up to `stop`, with the knots that bracket them."""
        knot_before = max(int(np.searchsorted(self.knots, first, "right")) - 1, 0)
        knot_after = int(np.searchsorted(self.knots, stop))
        kept = slice(knot_before, knot_after + 1)
        return replace(
            self,
            samples=self.samples[first:stop],
            knots=self.knots[kept] - first,
            stamps_ns=self.stamps_ns[kept],
        )

    def between(self, start_ns: int, end_ns: int) -> "Run":
        """The samples stamped from `start_ns` up to `end_ns`; possibly none."""
        span_s = np.array([0, (end_ns - start_ns) / SECOND])
        indices = np.ceil(self.index_at(start_ns, span_s) - ROUNDING_SAMPLES)
        first, stop = indices.clip(0, len(self.samples))
        return self.part(int(first), int(stop))


def join(pieces: Iterable[Run]) -> list[Run]:
    """Sort pieces by time, trim overlaps in favour of the earlier piece, and merge what abuts.

    Pieces abut when their stamps agree to half a sample and their rates to 0.1%.
    """
    groups: list[list[Run]] = []
    end_ns = 0
    for piece in sorted(pieces, key=_earliest_then_longest):
        continues = False
        if groups:
            # This counts the piece's samples that are held already. It is negative after a gap.
            repeated = round((end_ns - piece.start_ns) / SECOND * piece.rate_hz)
            if repeated > 0:
                piece = piece.part(repeated, len(piece.samples))
            continues = repeated >= 0 and _same_rate(piece, groups[-1][0])
        if not len(piece.samples):
            continue
        if continues:
            groups[-1].append(piece)
        else:
            groups.append([piece])
        end_ns = piece.end_ns
    return [_concatenate(group) for group in groups]


def _earliest_then_longest(run: Run) -> tuple[int, int]:
    return run.start_ns, -len(run.samples)


def _same_rate(run: Run, other: Run) -> bool:
    return abs(run.rate_hz / other.rate_hz - 1) < _RATE_TOLERANCE


def _concatenate(group: list[Run]) -> Run:
    """One run from pieces that abut.

    Knots at each piece's first and last sample keep its own rate and stamps in force.
    """
    if len(group) == 1:
        return group[0]
    knots: list[ArrayLike] = []
    stamps_ns: list[ArrayLike] = []
    offset = 0
    for piece in group:
        last = len(piece.samples) - 1
        inside = (piece.knots > 0) & (piece.knots < last)
        knots += [[offset], piece.knots[inside] + offset, [offset + last]]
        stamps_ns += [[piece.start_ns], piece.stamps_ns[inside], [piece.time_of(last)]]
        offset += len(piece.samples)
    # A piece of one sample has given the same knot twice.
    distinct_knots, kept = np.unique(np.concatenate(knots), return_index=True)
    samples = np.concatenate([piece.samples for piece in group])
    return Run(samples, group[0].rate_hz, distinct_knots, np.concatenate(stamps_ns)[kept])


@dataclass(frozen=True)
class Screened:
    """What is left of some runs once constant and spiking stretches are cut out."""

    runs: list[Run]
    flat_s: float
    """The time that was cut out for being constant."""
    spike_s: float
    """The time that was cut out for spiking, or for holding values that are not finite."""


def screen(runs: list[Run]) -> Screened:
    """Cut out blocks that are constant, not finite, or swing 300 times more than is typical.

    The runs are those of one channel. A block's swing is its largest sample less its smallest.
    """
    edges_by_run = [_block_edges(len(run.samples)) for run in runs]
    swings_by_run = list(map(_swings, runs, edges_by_run))
    limit = _spike_limit(swings_by_run)
    kept: list[Run] = []
    flat_s = 0.0
    spike_s = 0.0
    for run, edges, swings in zip(runs, edges_by_run, swings_by_run, strict=True):
        flat = swings == 0
        spiking = np.isnan(swings) | (swings > limit)
        block_samples = np.diff(edges)
        flat_s += block_samples[flat].sum() / run.rate_hz
        spike_s += block_samples[spiking].sum() / run.rate_hz
        kept += _good_stretches(run, edges, good=~(flat | spiking))
    return Screened(kept, float(flat_s), float(spike_s))


def _block_edges(count: int) -> Array:
    """Where each block begins, and where the last one ends. The last takes in the remainder."""
    block_count = max(count // _BLOCK_SAMPLES, 1)
    return np.append(np.arange(block_count) * _BLOCK_SAMPLES, count)


def _swings(run: Run, edges: Array) -> Array:
    """Each block's largest sample less its smallest; NaN where a sample is not finite."""
    highest = np.maximum.reduceat(run.samples, edges[:-1])
    lowest = np.minimum.reduceat(run.samples, edges[:-1])
    # The difference is taken in floats, since it can overflow the samples' own integers.
    swings: Array = np.nan_to_num(highest.astype(float)) - np.nan_to_num(lowest)
    finite = np.isfinite(highest) & np.isfinite(lowest)
    swings[~finite] = np.nan
    return swings


def _spike_limit(swings_by_run: list[Array]) -> float:
    """The largest swing that is no spike. Constant blocks have no say in what is typical."""
    if not swings_by_run:
        return np.inf
    swings = np.concatenate(swings_by_run)
    moving = swings[swings > 0]
    if not len(moving):
        return np.inf
    return float(_SPIKE_FACTOR * np.median(moving))


def _good_stretches(run: Run, edges: Array, good: Array) -> list[Run]:
    """One part of the run for each series of good blocks."""
    changes = np.flatnonzero(np.diff(good, prepend=False, append=False))
    # The changes alternate between the start of a good stretch and its end.
    bounds = edges[changes].reshape(-1, 2)
    return [run.part(first, stop) for first, stop in bounds]
