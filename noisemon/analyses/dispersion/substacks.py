"""A span's stack in parts, for repeatability and for the non-linear stacks."""

from itertools import pairwise

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.nonlinear import Stacking, stack_parts
from noisemon.science.stack import Sums
from noisemon.store.stacks import Stacks
from noisemon.times import DAY, EARLIEST, LATEST

Span = tuple[int, int]

_FEWEST_DAYS = 8
_MOST_PARTS = 64


def stored_spans(stacks: Stacks, start_ns: int = EARLIEST, end_ns: int = LATEST) -> list[Span]:
    """The days and months with data in the span; or its slots, if there are few days."""
    sql = (
        "select start, end from sums where tier in (?, ?) and end > ? and start < ? order by start"
    )
    spans = stacks.db.tuples(sql, "day", "month", start_ns, end_ns)
    if len(spans) < _FEWEST_DAYS and not any(b - a > DAY or stacks.age_of(a) for a, b in spans):
        spans = stacks.db.tuples(sql, "slot", "slot", start_ns, end_ns)
    # The month that is being merged overlaps the days that it does not hold yet.
    ends = [min(own[1], following[0]) for own, following in pairwise([*spans, (end_ns, end_ns)])]
    return [(max(span[0], start_ns), end) for span, end in zip(spans, ends, strict=True)]


def substacks(stacks: Stacks, spans: list[Span], pair_ids: Array) -> tuple[Array, Array]:
    """Corrected (pairs, components, spans, lags) stacks, and their (pairs, components, spans) s."""
    shape = len(pair_ids), len(stacks.components), len(spans)
    traces, seconds = (
        np.zeros((*shape, len(stacks.lag_windows.lags_s)), np.float32),
        np.zeros(shape),
    )
    for k, span in enumerate(spans):
        sums = stacks.stack(*span, pair_ids).aligned(pair_ids)
        traces[:, :, k], seconds[:, :, k] = sums.mean(), sums.seconds
    return traces, seconds


def restack(stacks: Stacks, sums: Sums, method: Stacking, span: Span = (EARLIEST, LATEST)) -> Array:
    """`sums.mean()` by another method, from at most 64 consecutive parts of the span of `sums`."""
    result = sums.mean()
    spans = [] if method == "linear" else stored_spans(stacks, *span)
    if len(spans) < 2:
        return result
    groups = np.array_split(np.array(spans), min(len(spans), _MOST_PARTS))
    spans = [(int(group[0, 0]), int(group[-1, 1])) for group in groups]
    step = max(2**25 // (len(spans) * result[0].size), 1)
    for first in range(0, len(sums), step):
        traces, seconds = substacks(stacks, spans, sums.pair_ids[first : first + step])
        for row, column in zip(*np.nonzero(seconds.any(axis=2)), strict=True):
            parts = traces[row, column], seconds[row, column]
            result[first + row, column] = stack_parts(*parts, method)
    return result
