"""Tell the next daemon that there may be work. A lost hint costs only a second's delay."""

import hashlib
import logging
import sys
import tempfile
from pathlib import Path
from typing import Self

import zmq

log = logging.getLogger(__name__)

POLL_S = 1.0
"""Without a hint, a daemon looks for work this often. An idle look takes a few queries."""

MOST_HINT_BYTES = 64
"""A hint is one word. Any local user can reach the socket, and must not fill our memory."""

_DIGEST_LENGTH = 16
"""Hexadecimal digits enough to tell apart all the projects on one host."""

_MILLISECONDS_PER_SECOND = 1000


class Hints:
    """Publishes as `role`, and listens to the `sources`, among the daemons of the project."""

    def __init__(self, root: Path, role: str, *sources: str) -> None:
        self._context = zmq.Context()
        # By default, an unsent message would keep the process from ending.
        self._context.setsockopt(zmq.LINGER, 0)

        self._publisher = self._context.socket(zmq.PUB)
        try:
            self._publisher.bind(_endpoint(root, role))
        except zmq.ZMQError as error:
            log.warning("cannot publish hints (%s), so the other daemons will poll", error)

        self._subscriber = self._context.socket(zmq.SUB)
        # All hints say the same, so only the last is kept.
        self._subscriber.setsockopt(zmq.CONFLATE, 1)
        self._subscriber.setsockopt(zmq.MAXMSGSIZE, MOST_HINT_BYTES)
        self._subscriber.subscribe(b"")
        for source in sources:
            self._subscriber.connect(_endpoint(root, source))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._context.destroy()

    def send(self) -> None:
        """Wake whoever listens. This never waits."""
        self._publisher.send(b"work", zmq.NOBLOCK)

    def wait(self) -> None:
        """Return at the next hint, or when it is time to look for work anyway."""
        if self._subscriber.poll(int(POLL_S * _MILLISECONDS_PER_SECOND)):
            self._subscriber.recv()


def _endpoint(root: Path, role: str) -> str:
    """Named by a digest, because the length of an ipc path is limited."""
    digest = hashlib.sha256(bytes(root)).hexdigest()[:_DIGEST_LENGTH]
    name = f"noisemon-{digest}-{role}"
    if sys.platform == "linux":
        # An abstract socket, which leaves no file behind.
        return f"ipc://@{name}"
    return f"ipc://{tempfile.gettempdir()}/{name}"
