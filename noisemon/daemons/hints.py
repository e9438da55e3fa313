"""Tell the next daemon that there may be work. A lost hint costs only a second's delay."""

import hashlib
import logging
import sys
import tempfile
from pathlib import Path
from typing import Self

import zmq

log = logging.getLogger(__name__)


def _endpoint(root: Path, role: str) -> str:
    """Named by a digest, because the length of an ipc path is limited."""
    name = f"noisemon-{hashlib.sha256(bytes(root)).hexdigest()[:16]}-{role}"
    return f"ipc://@{name}" if sys.platform == "linux" else f"ipc://{tempfile.gettempdir()}/{name}"


class Hints:
    """Publishes as `role`, and listens to the `sources`."""

    def __init__(self, root: Path, role: str, *sources: str) -> None:
        self._context = zmq.Context()
        self._context.setsockopt(zmq.LINGER, 0)
        self._out, self._in = self._context.socket(zmq.PUB), self._context.socket(zmq.SUB)
        try:
            self._out.bind(_endpoint(root, role))
        except zmq.ZMQError as error:
            log.warning("cannot publish hints (%s), so the other daemons will poll", error)
        self._in.setsockopt(zmq.CONFLATE, 1)
        self._in.setsockopt(zmq.MAXMSGSIZE, 64)
        self._in.subscribe(b"")
        for source in sources:
            self._in.connect(_endpoint(root, source))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._context.destroy()

    def send(self) -> None:
        self._out.send(b"work", zmq.NOBLOCK)

    def wait(self, seconds: float = 1.0) -> None:
        if self._in.poll(int(seconds * 1000)):
            self._in.recv()
