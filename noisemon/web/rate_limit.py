"""How many requests each client may make."""

import time
from collections import OrderedDict
from collections.abc import Callable
from typing import NamedTuple

BURST_S = 10
"""A client may spend this many seconds' allowance at once, as a page does when it opens."""

MOST_CLIENTS = 10_000
"""This bounds the memory that requests from many addresses can take."""


class _Bucket(NamedTuple):
    tokens: float
    counted_at_s: float


class RateLimit:
    """A token bucket for each client. The clients that have been quiet longest are forgotten."""

    def __init__(self, per_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_s = per_s
        self._capacity = max(per_s * BURST_S, 1)
        self._clock = clock
        self._buckets: OrderedDict[str, _Bucket] = OrderedDict()

    def wait_s(self, client: str) -> float:
        """How long the client must wait. It is 0 if it may make a request now, which is counted."""
        now_s = self._clock()
        bucket = self._buckets.pop(client, _Bucket(self._capacity, now_s))
        earned = (now_s - bucket.counted_at_s) * self._per_s
        tokens = min(self._capacity, bucket.tokens + earned)
        allowed = tokens >= 1
        self._buckets[client] = _Bucket(tokens - 1 if allowed else tokens, now_s)
        if len(self._buckets) > MOST_CLIENTS:
            self._buckets.popitem(last=False)
        return 0.0 if allowed else (1 - tokens) / self._per_s
