"""How well a channel's records cover a span, and how their stamps follow on."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.times import SECOND

_TEAR_SAMPLES = 0.5
"""A step within half a sample neither adds a sample nor loses one, so it is only a tear."""

_NANOSECOND_DECIMALS = 9
"""Stamps are whole nanoseconds, so any further decimals of a second are rounding."""


@dataclass(frozen=True)
class Continuity:
    """The cover of a span, and the steps in it.

    A step is a record's stamp minus the time at which it was due. One within half a sample is a
    tear. A larger one is a gap if positive, and an overlap if negative.
    """

    availability: float
    """The share of the span that has samples, from 0 to 1."""
    gaps: int
    gap_s: float
    """The time without samples."""
    overlaps: int = 0
    overlap_s: float = 0.0
    """The time that has two samples."""
    tear_s: float = 0.0
    """The signed sum of the tears."""
    largest_step_s: float | None = None
    """The step of the largest size, with its sign; None if no record follows another."""
    largest_step_ns: int | None = None
    """The stamp of the record that made that step."""


class _Records(NamedTuple):
    """Records in the order of their starts. Seconds count from the start of the span."""

    stamps_ns: Array
    starts_s: Array
    ends_s: Array
    reach_s: Array
    """The latest end of this record and of all before it."""
    tear_limit_s: Array


def continuity(
    starts_ns: Array, ends_ns: Array, rates_hz: Array, start_ns: int, end_ns: int
) -> Continuity:
    """The continuity of the span from `start_ns` up to `end_ns`.

    The arrays are (records,), sorted by their starts. The records should begin before the span,
    so that the step into it is seen, and none should start after it.

    A step belongs to the span in which its later record starts. Successive overlaps count as one,
    since a clock that steps back by more than a record interleaves the old records and the new.
    """
    span_s = (end_ns - start_ns) / SECOND
    if not len(starts_ns) or ends_ns.max() <= start_ns:
        return Continuity(availability=0.0, gaps=1, gap_s=span_s)
    ends_s = (ends_ns - start_ns) / SECOND
    records = _Records(
        stamps_ns=starts_ns,
        starts_s=(starts_ns - start_ns) / SECOND,
        ends_s=ends_s,
        reach_s=np.maximum.accumulate(ends_s),
        tear_limit_s=_TEAR_SAMPLES / rates_hz,
    )
    gaps_s = _gaps_s(records, span_s)
    gap_s = float(gaps_s.sum())
    cover = Continuity(availability=1 - gap_s / span_s, gaps=len(gaps_s), gap_s=gap_s)
    return _with_steps(cover, records)


def _gaps_s(records: _Records, span_s: float) -> Array:
    """The length of each gap within the span: before the records, between them and after them."""
    hole_starts_s = np.append(0, records.reach_s).clip(0, span_s)
    hole_ends_s = np.append(records.starts_s, span_s).clip(0, span_s)
    holes_s = hole_ends_s - hole_starts_s
    # The span's ends need not fall on samples, so a hole there is a gap only beyond a whole sample.
    limits_s = np.append(records.tear_limit_s, records.tear_limit_s[-1])
    limits_s[0] *= 2
    limits_s[-1] *= 2
    return np.asarray(holes_s[holes_s > limits_s])


def _with_steps(cover: Continuity, records: _Records) -> Continuity:
    """`cover`, with the overlaps, tears and largest step of the records that start in the span."""
    in_span = records.starts_s[1:] >= 0
    if not in_span.any():
        return cover
    # A record that lies wholly within earlier ones overlaps them by only its own length.
    due_s = np.minimum(records.reach_s[:-1], records.ends_s[1:])
    steps_s = (records.starts_s[1:] - due_s)[in_span]
    tear_limit_s = records.tear_limit_s[1:][in_span]
    stamps_ns = records.stamps_ns[1:][in_span]

    is_tear = np.abs(steps_s) <= tear_limit_s
    is_overlap = steps_s < -tear_limit_s
    follows_overlap = np.append(False, is_overlap[:-1])
    merged_starts = np.flatnonzero(~(is_overlap & follows_overlap))
    merged_steps_s = np.add.reduceat(steps_s, merged_starts)
    largest = int(np.abs(merged_steps_s).argmax())
    return replace(
        cover,
        overlaps=int(is_overlap[merged_starts].sum()),
        overlap_s=abs(float(steps_s[is_overlap].sum())),
        tear_s=round(float(steps_s[is_tear].sum()), _NANOSECOND_DECIMALS),
        largest_step_s=round(float(merged_steps_s[largest]), _NANOSECOND_DECIMALS),
        largest_step_ns=int(stamps_ns[merged_starts[largest]]),
    )
