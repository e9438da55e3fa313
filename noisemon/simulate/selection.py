"""Which packets of a ring a client's requests amount to."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.simulate.protocol import Version, station_id
from noisemon.simulate.requests import Request
from noisemon.simulate.ring import Ring
from noisemon.times import EARLIEST, LATEST, SECOND


class Selection(NamedTuple):
    """What to send. A position is an index into the ring's packets."""

    positions: Array
    stop: int
    """The transfer ends once this many packets are released. More than the ring's means never."""


class _Bounds(NamedTuple):
    """A channel's packets are wanted from a position on, if they overlap a span of time."""

    first_position: int
    start_ns: int
    end_ns: int


@dataclass(frozen=True)
class Selector:
    """A ring as one client finds it, at the moment when it asks for the data to flow."""

    ring: Ring
    version: Version
    first_sequence: int
    """The sequence number of the ring's first packet."""
    live_position: int
    """Where a client starts that wants only new packets."""

    def select(self, requests: Sequence[Request]) -> Selection:
        """The packets that the requests ask for. No request at all means every station."""
        packets = self.ring.packets
        bounds = self._bounds_by_channel(requests or [Request()])
        first_position, start_ns, end_ns = bounds[packets["channel"]].T
        wanted = np.arange(len(packets)) >= first_position
        wanted &= packets["end_ns"] > start_ns
        wanted &= packets["start_ns"] < end_ns
        positions = np.flatnonzero(wanted)
        if requests and all(request.end_ns < LATEST for request in requests):
            return Selection(positions, stop=int(positions.max(initial=-1)) + 1)
        return Selection(positions, stop=len(packets) + 1)

    def _bounds_by_channel(self, requests: Sequence[Request]) -> Array:
        """(channels, 3). A request that names a station goes before those with wildcards."""
        by_station = {request.station: request for request in requests}
        patterns = [request for request in requests if request.has_wildcard]
        nothing = _Bounds(len(self.ring.packets), start_ns=LATEST, end_ns=EARLIEST)
        bounds = np.tile(nothing, (len(self.ring.channels), 1))
        for number, channel in enumerate(self.ring.channels):
            named = by_station.get(station_id(channel))
            candidates = [named, *patterns] if named else patterns
            for request in candidates:
                if request.wants(channel):
                    bounds[number] = self._bounds(request)
                    break
        return bounds

    def _bounds(self, request: Request) -> _Bounds:
        """A sequence number that holds goes before a start time."""
        if request.sequence is not None:
            position = (request.sequence - self.first_sequence) % self.version.sequence_numbers
            if self._can_resume(position, request.start_ns):
                return _Bounds(position, EARLIEST, request.end_ns)
        elif request.start_ns == EARLIEST and not request.everything:
            return _Bounds(self.live_position, EARLIEST, LATEST)
        return _Bounds(0, request.start_ns, request.end_ns)

    def _can_resume(self, position: int, last_start_ns: int) -> bool:
        """Whether the ring has the position, and the packet before it has the time sent with it.

        If it has another time, the client's number is from a ring that was numbered otherwise.
        """
        if position > len(self.ring.packets):
            return False
        if last_start_ns == EARLIEST:
            return True
        stamp_ns = int(self.ring.packets["start_ns"][position - 1]) if position else EARLIEST
        return stamp_ns // SECOND == last_start_ns // SECOND
