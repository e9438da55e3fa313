"""Which channels are sending a backlog, and so are worth waiting for though they are behind.

Times that end in `_s` are seconds of a monotonic clock.
"""

from collections.abc import Mapping

from noisemon.times import SECOND

GRACE_S = 5.0
"""A backlog may pause for this long, as while the server turns to other stations, and go on."""

BACKLOG_SPEED = 2
"""Data that come at this many times real time are a backlog; those of a live stream come at 1."""


class Backlogs:
    """Follows how fast each channel's data advance."""

    def __init__(self, now_s: float) -> None:
        self._connected_s = now_s
        self._last_seen: dict[str, tuple[int, float]] = {}
        """By channel, the end of its last record, and when that came."""
        self._spells: dict[str, tuple[float, float]] = {}
        """By channel, when its last backlog was first seen, and when last."""

    def connected(self, now_s: float) -> None:
        """After a connection, every channel gets a moment to begin sending its backlog."""
        self._connected_s = now_s

    def observe(self, ends_ns: Mapping[str, int], now_s: float) -> None:
        """Note where the data of these channels now end."""
        for channel, end_ns in ends_ns.items():
            # A channel's first record counts as a backlog, until its next shows otherwise.
            earlier_end_ns, earlier_s = self._last_seen.get(channel, (end_ns, now_s))
            advance_s = (end_ns - earlier_end_ns) / SECOND
            if advance_s >= BACKLOG_SPEED * (now_s - earlier_s):
                began_s, last_s = self._spells.get(channel, (now_s, now_s))
                if now_s - last_s >= GRACE_S:
                    began_s = now_s
                self._spells[channel] = (began_s, now_s)
            self._last_seen[channel] = (end_ns, now_s)

    def is_catching_up(self, channel: str, now_s: float, patience_s: float) -> bool:
        """Whether the channel may be sending a backlog, and has not for over `patience_s`."""
        if now_s - self._connected_s < GRACE_S:
            return True
        if channel not in self._spells:
            return False
        began_s, last_s = self._spells[channel]
        return now_s - last_s < GRACE_S and now_s - began_s < patience_s
