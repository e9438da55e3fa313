"""The network's data time, and how far no station is still awaited.

Three clocks meet here. Records carry data time. `wall_ns` is the wall clock, which only bounds
what is credible. `now_s` is a monotonic clock, by which silences are measured.
"""

import math
from collections import deque
from collections.abc import Iterable, Sequence

from noisemon.formats.received import ReceivedRecord
from noisemon.pipeline.ingest.backlogs import GRACE_S, Backlogs
from noisemon.pipeline.ingest.statistics import StreamStatistics
from noisemon.science.sensors import station_of
from noisemon.store.streams import DataClock
from noisemon.times import DAY, LATEST, MINUTE, SECOND, ns

WILD_NS = 366 * DAY
"""A stamp further than this from the data time is wild. No backlog is as old, while a GPS week
rollover or a clock reset to 1970 is far older."""

MOST_AHEAD_NS = 10 * MINUTE
"""A stamp further ahead of the wall clock is wild. Less may be the error of either clock."""

SHORTEST_STRIDE_NS = MINUTE
"""However short the wait is set, a record that starts within this of the data time continues it."""

VOTE_S = 60.0
"""A station has a say in a jump for this long after a record. Most send several in that time."""

BACKLOG_PATIENCE_S = 60.0
"""How long one backlog may hold up a network that is otherwise current. What comes later repairs
its slots, which costs computing them twice."""

REMEMBERED_PAUSES = 100
"""How many of the pauses between arrivals tell what is usual for this feed."""

IDLE_PAUSES = 3
"""A silence of this many times the longest recent pause means that the feed has stopped."""

_UNHEARD = ""
"""Stands for the channels of stations from which nothing has come yet."""


class DataTime:
    """Records that follow on from the data time advance it. Only a majority can make it jump.

    `wait_s` is how long a stream's next record may be overdue, in data time, and still be awaited.
    `clock` is what an earlier run left.
    """

    def __init__(
        self, stations: Iterable[str], wait_s: float, clock: DataClock | None, now_s: float
    ) -> None:
        self.newest_ns = clock.newest_ns if clock else None
        self._settled_ns = clock.settled_ns if clock else None
        self._stations = set(stations)
        self._wait_ns = ns(wait_s)
        self._first_ns: int | None = None
        """Where the data of this run began."""
        self._votes: dict[str, tuple[int, float]] = {}
        """By station, the end of its last record, and when that came."""
        self._backlogs = Backlogs(now_s)
        self._started_s = now_s
        self._heard_s = now_s
        self._pauses_s = deque([0.0], maxlen=REMEMBERED_PAUSES)

    def connected(self, now_s: float) -> None:
        """Note a new connection, after which nobody is given up for a moment."""
        self._backlogs.connected(now_s)
        self._heard_s = now_s

    def is_wild(self, record: ReceivedRecord, wall_ns: int) -> bool:
        """Whether the record is stamped far from the data time, or in the future."""
        if self.newest_ns is not None and abs(record.start_ns - self.newest_ns) > WILD_NS:
            return True
        return record.start_ns > self._latest_credible_ns(wall_ns) + MOST_AHEAD_NS

    def observe(self, records: Sequence[ReceivedRecord], wall_ns: int, now_s: float) -> None:
        """Take in the records that have just come, in their order of arrival."""
        if records:
            self._pauses_s.append(now_s - self._heard_s)
            self._heard_s = now_s
        limit_ns = self._latest_credible_ns(wall_ns)
        latest_start_ns = limit_ns + MOST_AHEAD_NS
        credible = [record for record in records if record.start_ns <= latest_start_ns]
        ends_ns = {record.channel: min(record.end_ns, limit_ns) for record in credible}
        for channel, end_ns in ends_ns.items():
            self._votes[station_of(channel)] = (end_ns, now_s)
        self._jump_with_majority(now_s)
        if self.newest_ns is None:
            return
        continued_ns = self._continued_ns(self.newest_ns, credible)
        self.newest_ns = max(self.newest_ns, min(continued_ns, limit_ns))
        if self._first_ns is None:
            starts_ns = [each.start_ns for each in credible if not self.is_wild(each, limit_ns)]
            self._first_ns = min(starts_ns, default=None)
        self._backlogs.observe(ends_ns, now_s)

    def clock(
        self, streams: Iterable[StreamStatistics], wall_ns: int, now_s: float
    ) -> DataClock | None:
        """The data time, and how far all of the streams that are still awaited have come.

        Neither ever goes back. There is no clock until enough stations have agreed on a time.
        """
        if self.newest_ns is None:
            return None
        awaited_ns = self._awaited_ends_ns(streams, self.newest_ns, now_s)
        settled_ns = min([self.newest_ns, *awaited_ns])
        self._settled_ns = max(settled_ns, self._settled_ns or settled_ns)
        idle = self._has_fallen_silent(now_s) and wall_ns - self.newest_ns > self._wait_ns
        return DataClock(self.newest_ns, self._settled_ns, idle)

    def _latest_credible_ns(self, wall_ns: int) -> int:
        """No data are later than the wall clock, unless that has been set back behind them."""
        was_set_back = wall_ns < (self.newest_ns or 0) - MOST_AHEAD_NS
        return LATEST if was_set_back else wall_ns

    def _continued_ns(self, newest_ns: int, records: Sequence[ReceivedRecord]) -> int:
        """How far the records lead on from that time, each starting soon after what has come."""
        stride_ns = max(self._wait_ns, SHORTEST_STRIDE_NS)
        for record in records:
            if record.end_ns > newest_ns and record.start_ns <= newest_ns + stride_ns:
                newest_ns = record.end_ns
        return newest_ns

    def _jump_with_majority(self, now_s: float) -> None:
        """Go forward to the latest time that most of the delivering stations have reached."""
        votes_ns = [end_ns for end_ns, heard_s in self._votes.values() if now_s - heard_s < VOTE_S]
        majority = len(votes_ns) // 2 + 1
        needed = max(majority, self._fewest_voters(now_s))
        if len(votes_ns) >= needed:
            agreed_ns = sorted(votes_ns, reverse=True)[needed - 1]
            self.newest_ns = max(agreed_ns, self.newest_ns or agreed_ns)

    def _fewest_voters(self, now_s: float) -> int:
        """One station of several can only start the clock, and only if no other turns up."""
        stays_alone = len(self._votes) == 1 and now_s - self._started_s > VOTE_S
        if stays_alone and self.newest_ns is None:
            return 1
        return min(2, len(self._stations))

    def _awaited_ends_ns(
        self, streams: Iterable[StreamStatistics], newest_ns: int, now_s: float
    ) -> list[int]:
        """Where the data of each awaited stream end.

        A stream is awaited until its next record is overdue by the wait, or while it sends a
        backlog. A backlog of most streams is awaited however long it takes.
        """
        progress = self._progress(streams)
        current = {
            channel
            for channel, (end_ns, record_ns) in progress.items()
            if end_ns + record_ns + self._wait_ns > newest_ns
        }
        most_are_current = 2 * len(current) > len(progress)
        patience_s = BACKLOG_PATIENCE_S if most_are_current else math.inf
        return [
            end_ns
            for channel, (end_ns, _) in progress.items()
            if channel in current or self._backlogs.is_catching_up(channel, now_s, patience_s)
        ]

    def _progress(self, streams: Iterable[StreamStatistics]) -> dict[str, tuple[int, int]]:
        """By channel, where its data end, and how long its records are."""
        progress = {
            each.channel: (each.newest, ns(each.record_s)) for each in streams if each.newest
        }
        if self._first_ns and self._stations - set(map(station_of, progress)):
            # A station that has not begun is awaited like one that stopped where the others began.
            longest_ns = max((record_ns for _, record_ns in progress.values()), default=0)
            progress[_UNHEARD] = (self._first_ns, longest_ns)
        return progress

    def _has_fallen_silent(self, now_s: float) -> bool:
        """Whether nothing has come for far longer than is usual, or for the whole of the wait."""
        unusual_s = IDLE_PAUSES * max(self._pauses_s)
        enough_s = max(min(unusual_s, self._wait_ns / SECOND), GRACE_S)
        return now_s - self._heard_s > enough_s
