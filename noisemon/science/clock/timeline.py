"""A station's clock errors over time, as segments that are right, offset, or drifting."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array

_BREAK_COST = 25.0
_COSTS = np.array([0.0, 6.0, 14.0])
_RIGHT, _OFFSET, _DRIFT = range(3)


@dataclass(frozen=True)
class Segment:
    """Points `first` up to `stop`. The error is offset + drift * (day - `origin_day`)."""

    first: int
    stop: int
    origin_day: float
    offset_s: float
    offset_sigma_s: float
    drift_s_per_day: float
    drift_sigma_s_per_day: float

    def at(self, day: float) -> float:
        return self.offset_s + self.drift_s_per_day * (day - self.origin_day)


def segments(
    day: Array, error_s: Array, sigma_s: Array, breaks: Sequence[float], faulty_now: bool
) -> list[Segment]:
    """The faulty pieces of the partition with the least chi-square plus costs, oldest first.

    `sigma_s` must allow for the correlation of neighbouring points. `breaks` are the days of known
    jumps, which no piece spans. The last piece is faulty exactly if `faulty_now`.
    """
    count, time = len(day), day - day[0]
    cuts = np.unique([0, *np.searchsorted(day, breaks)])
    terms = np.stack([time**0, time, time**2, error_s, time * error_s, error_s**2]) / sigma_s**2
    sums = np.concatenate([np.zeros((6, 1)), terms.cumsum(axis=1)], axis=1)
    best, choice = np.zeros(count + 1), [(0, _RIGHT)]
    for stop in range(1, count + 1):
        low = cuts[cuts < stop].max()
        costs = _chi_squares(sums[:, stop, None] - sums[:, low:stop]) + _COSTS[:, None]
        costs[_DRIFT, -2:] = np.inf
        if stop == count:
            costs[[_RIGHT] if faulty_now else [_OFFSET, _DRIFT]] = np.inf
        costs += best[low:stop] + _BREAK_COST
        model, first = np.unravel_index(costs.argmin(), costs.shape)
        best[stop] = costs[model, first]
        choice.append((int(low + first), int(model)))
    found, stop = [], count
    while stop:
        start, kind = choice[stop]
        if kind != _RIGHT:
            found.append(_fit(day, error_s, sigma_s, start, stop, kind == _DRIFT))
        stop = start
    return found[::-1]


def _chi_squares(sums: Array) -> Array:
    """Of zero, of a constant and of a line, for each candidate piece."""
    w, t, tt, y, ty, yy = sums
    constant = yy - y**2 / w
    return np.stack(
        [yy, constant, constant - (ty - t * y / w) ** 2 / np.maximum(tt - t**2 / w, 1e-9)]
    )


def _fit(
    day: Array, error_s: Array, sigma_s: Array, first: int, stop: int, drifts: bool
) -> Segment:
    t, y, weight = day[first:stop], error_s[first:stop], sigma_s[first:stop] ** -2
    origin, level = np.average(t, weights=weight), np.average(y, weights=weight)
    spread = np.sum(weight * (t - origin) ** 2)
    slope = np.sum(weight * (t - origin) * (y - level)) / spread if drifts else 0.0
    slope_sigma = spread**-0.5 if len(t) > 1 else np.nan
    return Segment(
        first, stop, *map(float, (origin, level, weight.sum() ** -0.5, slope, slope_sigma))
    )
