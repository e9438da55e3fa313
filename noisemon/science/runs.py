"""Unbroken stretches of samples that remember every record's own stamp."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array
from noisemon.times import SECOND

_BLOCK_SAMPLES = 64
_SPIKE_FACTOR = 300


@dataclass(frozen=True)
class Run:
    """Samples without a gap. Sample `knots[i]` is stamped `stamps_ns[i]`.

    Between knots, time runs linearly; outside them, at the nominal rate.
    """

    samples: Array
    rate_hz: float
    knots: Array
    stamps_ns: Array

    @classmethod
    def uniform(cls, samples: Array, rate_hz: float, start_ns: int) -> "Run":
        return cls(samples, rate_hz, np.zeros(1, np.int64), np.array([start_ns], np.int64))

    @property
    def start_ns(self) -> int:
        return self.time_of(0)

    @property
    def end_ns(self) -> int:
        """When the sample after the last one is due."""
        return self.time_of(len(self.samples))

    @property
    def lateness_s(self) -> Array:
        """How much later each knot is stamped than the first knot and the rate imply."""
        elapsed_s = (self.stamps_ns - self.stamps_ns[0]) / SECOND
        return np.asarray(elapsed_s - (self.knots - self.knots[0]) / self.rate_hz)

    def time_of(self, index: int) -> int:
        late_s = float(np.interp(index, self.knots, self.lateness_s))
        elapsed_s = (index - int(self.knots[0])) / self.rate_hz + late_s
        return int(self.stamps_ns[0]) + round(elapsed_s * SECOND)

    def index_at(self, origin_ns: int, elapsed_s: Array | float) -> Array:
        """The fractional sample index at times given in seconds after `origin_ns`."""
        since_s = elapsed_s + (origin_ns - int(self.stamps_ns[0])) / SECOND
        late_s = np.interp(since_s, (self.stamps_ns - self.stamps_ns[0]) / SECOND, self.lateness_s)
        return np.asarray(self.knots[0] + (since_s - late_s) * self.rate_hz)

    def part(self, first: int, stop: int) -> "Run":
        """Samples `first` up to `stop`, with the knots that bracket them."""
        low = max(int(np.searchsorted(self.knots, first, "right")) - 1, 0)
        kept = slice(low, int(np.searchsorted(self.knots, stop)) + 1)
        return replace(
            self,
            samples=self.samples[first:stop],
            knots=self.knots[kept] - first,
            stamps_ns=self.stamps_ns[kept],
        )

    def between(self, start_ns: int, end_ns: int) -> "Run":
        """The samples stamped from `start_ns` up to `end_ns`; possibly none."""
        span_s = np.array([0, (end_ns - start_ns) / SECOND])
        first, stop = np.ceil(self.index_at(start_ns, span_s) - 1e-6).clip(0, len(self.samples))
        return self.part(int(first), int(stop))


def join(pieces: Iterable[Run]) -> list[Run]:
    """Sort pieces by time, trim overlaps in favour of the earlier piece, and merge what abuts.

    Pieces abut when their stamps agree to half a sample and their rates to 0.1%.
    """
    groups: list[list[Run]] = []
    end_ns = 0
    for piece in sorted(pieces, key=lambda run: (run.start_ns, -len(run.samples))):
        if groups:
            covered = round((end_ns - piece.start_ns) / SECOND * piece.rate_hz)
            piece = piece.part(covered, len(piece.samples)) if covered > 0 else piece
        if not len(piece.samples):
            continue
        if groups and covered >= 0 and abs(piece.rate_hz / groups[-1][0].rate_hz - 1) < 1e-3:
            groups[-1].append(piece)
        else:
            groups.append([piece])
        end_ns = piece.end_ns
    return [_concatenate(group) for group in groups]


def _concatenate(group: list[Run]) -> Run:
    """Knots at each piece's first and last sample keep its own rate and stamps in force."""
    if len(group) == 1:
        return group[0]
    knots, stamps, offset = list[ArrayLike](), list[ArrayLike](), 0
    for piece in group:
        last = len(piece.samples) - 1
        inside = (piece.knots > 0) & (piece.knots < last)
        knots += [[offset], piece.knots[inside] + offset, [offset + last]]
        stamps += [[piece.start_ns], piece.stamps_ns[inside], [piece.time_of(last)]]
        offset += last + 1
    distinct, where = np.unique(np.concatenate(knots), return_index=True)
    samples = np.concatenate([piece.samples for piece in group])
    return Run(samples, group[0].rate_hz, distinct, np.concatenate(stamps)[where])


@dataclass(frozen=True)
class Screened:
    """What is left of some runs once constant and spiking stretches are cut out."""

    runs: list[Run]
    flat_s: float
    spike_s: float


def screen(runs: list[Run]) -> Screened:
    """Cut out blocks that are constant, not finite, or swing 300 times more than is typical."""
    edges = [_block_edges(len(run.samples)) for run in runs]
    swings = [_swings(run.samples, at) for run, at in zip(runs, edges, strict=True)]
    moving = np.concatenate([np.empty(0), *swings])
    moving = moving[moving > 0]
    limit = _SPIKE_FACTOR * np.median(moving) if len(moving) else np.inf
    kept, flat_s, spike_s = [], 0.0, 0.0
    for run, at, swing in zip(runs, edges, swings, strict=True):
        flat, spike = swing == 0, ~(swing <= limit)
        flat_s += np.diff(at)[flat].sum() / run.rate_hz
        spike_s += np.diff(at)[spike].sum() / run.rate_hz
        turns = np.flatnonzero(np.diff(~(flat | spike), prepend=False, append=False))
        kept += [run.part(first, stop) for first, stop in at[turns].reshape(-1, 2)]
    return Screened(kept, float(flat_s), float(spike_s))


def _block_edges(count: int) -> Array:
    return np.append(np.arange(max(count // _BLOCK_SAMPLES, 1)) * _BLOCK_SAMPLES, count)


def _swings(samples: Array, edges: Array) -> Array:
    high, low = (extreme.reduceat(samples, edges[:-1]) for extreme in (np.maximum, np.minimum))
    swings: Array = np.nan_to_num(high.astype(float)) - np.nan_to_num(low)
    swings[~(np.isfinite(high) & np.isfinite(low))] = np.nan
    return swings
