"""A SeedLink server, versions 3 and 4, that replays a ring of records on loopback."""

import socketserver
import threading
import time
from typing import Self

import numpy as np

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.simulate.connection import Connection
from noisemon.simulate.ring import Ring
from noisemon.times import HOUR, SECOND

MAX_SILENCE_NS = HOUR
"""Longer silences are cut to this, so that a gap or a wild date does not stall the replay."""
SHUTDOWN_POLL_S = 0.05
"""How soon the listening thread notices that it is to stop."""


class ReplayServer(socketserver.ThreadingTCPServer):
    """Releases each packet when its last sample is due. Use it as a context manager.

    It then serves from a thread. Its clock starts when the first client asks for data, at the
    point asked for.
    """

    allow_reuse_address = True
    daemon_threads = True

    def __init__(
        self, ring: Ring, port: int = 0, speed: float = 0, v4: bool = True, first_sequence: int = 1
    ) -> None:
        """Listen on the port, or on any free one if it is 0. Raises InputError if it cannot."""
        try:
            super().__init__(("127.0.0.1", port), Connection)
        except OSError as error:
            raise InputError(f"cannot listen on port {port}: {error.strerror}") from None
        self.port: int = self.server_address[1]
        self.ring = ring
        self.speed = speed
        """Seconds of data per second. At 0, packets go as fast as each client takes them."""
        self.v4 = v4
        """Whether version 4 of the protocol is offered, as well as 3."""
        self.first_sequence = first_sequence
        """The sequence number of the ring's first packet."""
        self.limit: int | None = None
        """While it is set, no more than this many packets are released, as in an outage."""
        self.sent = 0
        """How many packets have gone to all clients together."""
        self.closing = threading.Event()
        """Once it is set, every connection ends."""
        self._due_s = _elapsed_data_s(ring.packets["end_ns"]) / (speed or 1)
        self._started_s: float | None = None

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=(SHUTDOWN_POLL_S,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closing.set()
        self.shutdown()
        self.server_close()

    def start_clock(self, position: int) -> None:
        """Make the packet at this position due now, unless the clock is already running."""
        if self._started_s is None and len(self._due_s):
            position = min(position, len(self._due_s) - 1)
            self._started_s = time.monotonic() - self._due_s[position]

    @property
    def released(self) -> int:
        """How many of the ring's packets may be sent by now."""
        due_s = self._due_s[: self.limit]
        if not self.speed:
            return len(due_s)
        if self._started_s is None:
            return 0
        elapsed_s = time.monotonic() - self._started_s
        return int(np.searchsorted(due_s, elapsed_s, "right"))


def _elapsed_data_s(end_ns: Array) -> Array:
    """The data time from the first packet to each one. One that is out of order adds none."""
    newest_ns = np.maximum.accumulate(end_ns)
    steps_ns = np.diff(newest_ns, prepend=end_ns[:1])
    return np.asarray(np.cumsum(np.minimum(steps_ns, MAX_SILENCE_NS)) / SECOND)
