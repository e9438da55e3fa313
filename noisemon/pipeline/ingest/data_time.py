"""The network's data time, and how far no station is still awaited."""

import math
from collections import deque
from collections.abc import Iterable, Sequence

from noisemon.formats.arrivals import Arrival
from noisemon.pipeline.ingest.statistics import StreamStatistics
from noisemon.science.sensors import station_of
from noisemon.store.streams import DataClock
from noisemon.times import DAY, LATEST, MINUTE, SECOND, ns

_GRACE_S = 5.0
_QUORUM_S = _PATIENCE_S = 60.0
_WILD_NS = 366 * DAY
_AHEAD_NS = 10 * MINUTE


class DataTime:
    """Records that follow on from the data time advance it. Only a majority can make it jump.

    `now` arguments are seconds of a monotonic clock, and `wall_ns` is the wall clock.
    """

    def __init__(
        self, stations: Iterable[str], wait_s: float, clock: DataClock | None, now: float
    ) -> None:
        self._stations, self._wait_ns = set(stations), ns(wait_s)
        self.newest_ns = clock.newest_ns if clock else None
        self._settled_ns = clock.settled_ns if clock else None
        self._first_ns: int | None = None
        self._claims: dict[str, tuple[int, float]] = {}
        self._seen: dict[str, tuple[int, float]] = {}
        self._rushed: dict[str, tuple[float, float]] = {}
        self._started = self._connected = self._heard = now
        self._pauses: deque[float] = deque([0.0], maxlen=100)

    def connected(self, now: float) -> None:
        """After a connection, every station gets a moment to begin sending its backlog."""
        self._connected = self._heard = now

    def _limit(self, wall_ns: int) -> int:
        """No data are later than the wall clock, unless that has been set back behind them."""
        return LATEST if wall_ns < (self.newest_ns or 0) - _AHEAD_NS else wall_ns

    def is_wild(self, record: Arrival, wall_ns: int) -> bool:
        far = self.newest_ns is not None and abs(record.start_ns - self.newest_ns) > _WILD_NS
        return far or record.start_ns > self._limit(wall_ns) + _AHEAD_NS

    def observe(self, records: Sequence[Arrival], wall_ns: int, now: float) -> None:
        if records:
            self._pauses.append(now - self._heard)
            self._heard = now
        wall_ns = self._limit(wall_ns)
        credible = [record for record in records if record.start_ns <= wall_ns + _AHEAD_NS]
        latest = {record.channel: min(record.end_ns, wall_ns) for record in credible}
        self._claims |= {station_of(channel): (end, now) for channel, end in latest.items()}
        self._jump(now)
        if self.newest_ns is None:
            return
        newest, slack = self.newest_ns, max(self._wait_ns, MINUTE)
        for record in credible:
            if record.end_ns > newest and record.start_ns <= newest + slack:
                newest = record.end_ns
        self.newest_ns = max(self.newest_ns, min(newest, wall_ns))
        if self._first_ns is None and credible:
            self._first_ns = min(
                (r.start_ns for r in credible if not self.is_wild(r, wall_ns)), default=None
            )
        for channel, end in latest.items():
            before, then = self._seen.get(channel, (end, now))
            if (end - before) / SECOND >= 2 * (now - then):
                began, last = self._rushed.get(channel, (now, now))
                self._rushed[channel] = began if now - last < _GRACE_S else now, now
            self._seen[channel] = end, now

    def _jump(self, now: float) -> None:
        claims = sorted(
            (t for t, heard in self._claims.values() if now - heard < _QUORUM_S), reverse=True
        )
        alone = len(self._stations) == 1 or (
            len(self._claims) == 1 and now - self._started > _QUORUM_S
        )
        needed = max(
            len(claims) // 2 + 1,
            1 if alone and self.newest_ns is None else min(2, len(self._stations)),
        )
        if len(claims) >= needed:
            self.newest_ns = max(claims[needed - 1], self.newest_ns or claims[needed - 1])

    def clock(
        self, streams: Iterable[StreamStatistics], wall_ns: int, now: float
    ) -> DataClock | None:
        """A stream is awaited until its next record is overdue by the wait, or while it is
        sending a backlog faster than real time. Once most are current, a backlog gets a minute."""
        if self.newest_ns is None:
            return None
        heads = {s.channel: (s.newest, ns(s.record_s)) for s in streams if s.newest}
        if self._first_ns and self._stations - {station_of(channel) for channel in heads}:
            heads[""] = self._first_ns, max((length for _, length in heads.values()), default=0)
        due = {
            c
            for c, (head, length) in heads.items()
            if head + length + self._wait_ns > self.newest_ns
        }
        patience_s = _PATIENCE_S if 2 * len(due) > len(heads) else math.inf
        awaited = [
            head
            for channel, (head, _) in heads.items()
            if channel in due or self._is_catching_up(channel, now, patience_s)
        ]
        settled_ns = min([self.newest_ns, *awaited])
        self._settled_ns = max(settled_ns, self._settled_ns or settled_ns)
        quiet = now - self._heard > min(
            max(_GRACE_S, 3 * max(self._pauses)), max(self._wait_ns / SECOND, _GRACE_S)
        )
        return DataClock(
            self.newest_ns, self._settled_ns, quiet and wall_ns - self.newest_ns > self._wait_ns
        )

    def _is_catching_up(self, channel: str, now: float, patience_s: float) -> bool:
        began, last = self._rushed.get(channel, (-math.inf, -math.inf))
        return now - self._connected < _GRACE_S or (
            now - last < _GRACE_S and now - began < patience_s
        )
