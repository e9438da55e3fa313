"""Cut a clock's errors over time into pieces that are right, offset or drifting.

The partition with the least chi-square plus costs is found by dynamic programming. A cost is twice
the log-odds against a parameter or a break.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array

BREAK_COST = 13.0
"""Of a break where the correlations have shown none."""

_LEAST_POINTS = 3
_TINY = 1e-12


class Shape(Enum):
    """What a piece of a clock's course is like."""

    KNOWN = auto()
    """It follows one of the given lines, such as zero."""
    OFFSET = auto()
    RAMP = auto()
    """It drifts away from the first of the given lines, without a jump."""
    DRIFT = auto()
    """It jumps and drifts."""


_SHAPE_COSTS = {Shape.OFFSET: 5.0, Shape.RAMP: 6.0, Shape.DRIFT: 15.0}


@dataclass(frozen=True)
class Points:
    """Measured errors, oldest first. Point i spans the days from `start[i]` to `stop[i]`.

    The sigmas must allow for what neighbouring points have in common.
    """

    start: Array
    stop: Array
    error_s: Array
    sigma_s: Array

    def __len__(self) -> int:
        return len(self.start)

    @property
    def day(self) -> Array:
        """The middle of each point."""
        return np.asarray((self.start + self.stop) / 2)


class Piece(NamedTuple):
    """Points `first` up to `stop` follow offset + drift * (day - start of the first point)."""

    first: int
    stop: int
    shape: Shape
    known: int
    """Which of the given lines it follows, if its shape is KNOWN."""
    offset_s: float
    offset_sigma_s: float
    drift_s_per_day: float
    drift_sigma_s_per_day: float


class Partition(NamedTuple):
    """Pieces, oldest first, and their chi-square plus costs."""

    pieces: list[Piece]
    cost: float


def partition(
    points: Points, break_costs: Array, known_s: Sequence[Array], last_known: Sequence[int]
) -> Partition:
    """The best pieces.

    `break_costs` is what it costs to begin a piece at each point. `known_s` are the values at the
    points of lines that cost nothing, and the first must be constant. The last piece may follow
    only those of them that `last_known` lists.
    """
    sums = _Sums(points, known_s)
    shapes = [*[Shape.KNOWN] * len(known_s), *_SHAPE_COSTS]
    shape_costs = np.array([_SHAPE_COSTS.get(shape, 0.0) for shape in shapes])
    count = len(points)
    costs = sums.chi_squares() + shape_costs[:, None, None] + break_costs[:, None]
    barred = [line for line in range(len(known_s)) if line not in last_known]
    costs[barred, :, count] = np.inf
    # A piece that the correlations have not shown must not rest on a stray point or two.
    is_shown = np.append(break_costs == 0, False)
    is_shown[0] = False
    is_short = (sums.lengths < min(_LEAST_POINTS, count)) & ~is_shown[:-1, None] & ~is_shown
    costs[:, is_short] = np.inf
    least = costs.min(axis=0)

    best = np.zeros(count + 1)
    firsts = np.zeros(count + 1, int)
    for stop in range(1, count + 1):
        totals = best[:stop] + least[:stop, stop]
        firsts[stop] = totals.argmin()
        best[stop] = totals[firsts[stop]]
    pieces = []
    stop = count
    while stop:
        first = int(firsts[stop])
        choice = int(costs[:, first, stop].argmin())
        pieces.append(_fitted(points, first, stop, shapes[choice], choice, float(known_s[0][0])))
        stop = first
    return Partition(pieces[::-1], float(best[count]))


class _Sums:
    """The weighted sums that least squares needs, for every run of points, as (first, stop)."""

    def __init__(self, points: Points, known_s: Sequence[Array]) -> None:
        weight = points.sigma_s**-2.0
        origin = points.start[0]
        t = points.day - origin
        y = points.error_s - known_s[0]

        def over_runs(values: Array) -> Array:
            running = np.append(0, np.cumsum(weight * values))
            return np.asarray(running - running[:-1, None])

        self.lengths = np.arange(len(points) + 1) - np.arange(len(points))[:, None]
        self.onset = (points.start - origin)[:, None]
        self.w = np.maximum(over_runs(np.ones_like(t)), _TINY)
        self.t = over_runs(t)
        self.tt = over_runs(t**2)
        self.y = over_runs(y)
        self.ty = over_runs(t * y)
        self.yy = over_runs(y**2)
        self.known = [over_runs((points.error_s - line_s) ** 2) for line_s in known_s]

    def chi_squares(self) -> Array:
        """(known lines and then the fitted shapes, first, stop)."""
        offset = self.yy - self.y**2 / self.w
        lever = self.tt - 2 * self.onset * self.t + self.onset**2 * self.w
        ramp = self.yy - (self.ty - self.onset * self.y) ** 2 / np.maximum(lever, _TINY)
        spread = np.maximum(self.tt - self.t**2 / self.w, _TINY)
        drift = offset - (self.ty - self.t * self.y / self.w) ** 2 / spread
        drifts = np.where(self.lengths >= _LEAST_POINTS, [ramp, drift], np.inf)
        return np.stack([*self.known, offset, *drifts])


def _fitted(
    points: Points, first: int, stop: int, shape: Shape, known: int, base_s: float
) -> Piece:
    t = points.day[first:stop] - points.start[first]
    y = points.error_s[first:stop]
    weight = points.sigma_s[first:stop] ** -2.0
    level_s = float(np.average(y, weights=weight))
    level_sigma_s = float(weight.sum() ** -0.5)
    if shape is Shape.RAMP:
        lever = np.sum(weight * t**2)
        drift = float(np.sum(weight * t * (y - base_s)) / lever)
        return Piece(first, stop, shape, known, base_s, level_sigma_s, drift, float(lever**-0.5))
    middle = np.average(t, weights=weight)
    spread = np.sum(weight * (t - middle) ** 2)
    drift_sigma = float(spread**-0.5) if len(t) > 1 else np.nan
    if shape is not Shape.DRIFT:
        return Piece(first, stop, shape, known, level_s, level_sigma_s, 0.0, drift_sigma)
    drift = float(np.sum(weight * (t - middle) * (y - level_s)) / spread)
    offset_sigma_s = float(np.hypot(level_sigma_s, middle * drift_sigma))
    offset_s = float(level_s - drift * middle)
    return Piece(first, stop, shape, known, offset_s, offset_sigma_s, drift, drift_sigma)
