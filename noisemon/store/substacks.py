"""A span's stack in consecutive parts, for repeatability and for the non-linear stacks."""

from itertools import pairwise

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.nonlinear import Stacking, stack_parts
from noisemon.science.stack import Sums
from noisemon.store.stacks import Stacks
from noisemon.times import DAY, EARLIEST, LATEST

Span = tuple[int, int]
"""A start and an end, in nanoseconds."""

MIN_DAYS = 8
"""Fewer days are too few parts to weigh against each other, so their slots serve instead."""

MAX_PARTS = 64
"""A non-linear stack takes time in proportion to its parts, so more than these are grouped."""

MAX_SAMPLES_AT_ONCE = 2**25
"""The parts of a batch of pairs hold at most this many samples, which is 128 MB of float32."""


def stored_spans(stacks: Stacks, start_ns: int = EARLIEST, end_ns: int = LATEST) -> list[Span]:
    """The days and months with data in the span; or its slots, if there are few days."""
    spans = stacks.spans(["day", "month"], start_ns, end_ns)
    if len(spans) < MIN_DAYS and all(_has_its_slots(stacks, span) for span in spans):
        spans = stacks.spans(["slot"], start_ns, end_ns)
    # The month that is being merged overlaps the days that it does not hold yet, so each span is
    # cut where the next begins.
    beyond = (end_ns, end_ns)
    return [
        (max(own_start_ns, start_ns), min(own_end_ns, next_start_ns))
        for (own_start_ns, own_end_ns), (next_start_ns, _) in pairwise([*spans, beyond])
    ]


def _has_its_slots(stacks: Stacks, span: Span) -> bool:
    """Whether the span is a day whose slots retention has not dropped."""
    start_ns, end_ns = span
    return end_ns - start_ns <= DAY and not stacks.age_of(start_ns)


def substacks(stacks: Stacks, spans: list[Span], pair_ids: Array) -> tuple[Array, Array]:
    """The corrected stack of each span, and the seconds in it.

    The stacks are (pairs, components, spans, lags), and the seconds (pairs, components, spans).
    """
    shape = (len(pair_ids), len(stacks.components), len(spans))
    traces = np.zeros((*shape, len(stacks.lag_windows.lags_s)), np.float32)
    seconds = np.zeros(shape)
    for index, (start_ns, end_ns) in enumerate(spans):
        sums = stacks.stack(start_ns, end_ns, pair_ids).aligned(pair_ids)
        traces[:, :, index] = sums.mean()
        seconds[:, :, index] = sums.seconds
    return traces, seconds


def restack(stacks: Stacks, sums: Sums, method: Stacking, span: Span = (EARLIEST, LATEST)) -> Array:
    """`sums.mean()` by another method, from consecutive parts of `span`, which `sums` covers.

    The result is (pairs, components, lags). A span of one part gives the linear stack.
    """
    stacked = sums.mean()
    if method == "linear":
        return stacked
    spans = stored_spans(stacks, *span)
    if len(spans) < 2:
        return stacked
    spans = _grouped(spans)
    samples_per_pair = len(spans) * stacked[0].size
    batch_size = max(MAX_SAMPLES_AT_ONCE // samples_per_pair, 1)
    for first in range(0, len(sums), batch_size):
        traces, seconds = substacks(stacks, spans, sums.pair_ids[first : first + batch_size])
        for row, column in np.argwhere(seconds.any(axis=2)):
            weights = seconds[row, column]
            stacked[first + row, column] = stack_parts(traces[row, column], weights, method)
    return stacked


def _grouped(spans: list[Span]) -> list[Span]:
    """At most MAX_PARTS spans, each of which joins consecutive ones."""
    groups = np.array_split(np.array(spans), min(len(spans), MAX_PARTS))
    return [(int(group[0, 0]), int(group[-1, 1])) for group in groups]
