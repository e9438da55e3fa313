"""How well a channel's records cover a span, and how their stamps follow on."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.times import SECOND


@dataclass(frozen=True)
class Continuity:
    """A step is a record's stamp minus the time at which it was due.

    One within half a sample is a tear, and `tear_s` is the signed sum of those. A larger one is
    a gap if positive and an overlap if negative. `gap_s` is the time without samples, and
    `overlap_s` the time that has two.
    """

    availability: float
    gaps: int
    gap_s: float
    overlaps: int = 0
    overlap_s: float = 0.0
    tear_s: float = 0.0
    largest_step_s: float | None = None
    largest_step_ns: int | None = None


def continuity(
    starts_ns: Array, ends_ns: Array, rates_hz: Array, start_ns: int, end_ns: int
) -> Continuity:
    """From records sorted by their starts, which should begin before the span and not after it.

    A step belongs to the span in which its later record starts. Successive overlaps count as one,
    since a clock that steps back by more than a record interleaves the old records and the new.
    """
    length_s = (end_ns - start_ns) / SECOND
    if not len(starts_ns) or ends_ns.max() <= start_ns:
        return Continuity(0.0, 1, length_s)
    starts, ends = (starts_ns - start_ns) / SECOND, (ends_ns - start_ns) / SECOND
    reach, slack = np.maximum.accumulate(ends), 0.5 / rates_hz
    holes = np.append(starts, length_s).clip(0, length_s) - np.append(0, reach).clip(0, length_s)
    holes = holes[holes > np.append(2 * slack[0], np.append(slack[1:], 2 * slack[-1]))]
    steps = starts[1:] - np.minimum(reach[:-1], ends[1:])
    inside = starts[1:] >= 0
    steps, slack, stamps = steps[inside], slack[1:][inside], starts_ns[1:][inside]
    cover = 1 - float(holes.sum()) / length_s, len(holes), float(holes.sum())
    if not len(steps):
        return Continuity(*cover)
    back = steps < -slack
    firsts = np.flatnonzero(~(back & np.append(False, back[:-1])))
    merged = np.add.reduceat(steps, firsts)
    largest = int(np.abs(merged).argmax())
    return Continuity(
        *cover,
        overlaps=int(back[firsts].sum()),
        overlap_s=abs(float(steps[back].sum())),
        tear_s=round(float(steps[np.abs(steps) <= slack].sum()), 9),
        largest_step_s=round(float(merged[largest]), 9),
        largest_step_ns=int(stamps[firsts[largest]]),
    )
