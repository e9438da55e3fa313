"""A SeedLink server, versions 3 and 4, that replays a ring of records on loopback."""

import re
import select
import socket
import socketserver
import struct
import threading
import time
from contextlib import suppress
from typing import Self

import numpy as np

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.simulate import info
from noisemon.simulate.requests import Request
from noisemon.simulate.ring import Ring
from noisemon.times import EARLIEST, HOUR, LATEST, SECOND

_BATCH = 2000
_MAX_LINE = 4096
_V3_NUMBERS = 1 << 24


class ReplayServer(socketserver.ThreadingTCPServer):
    """Its clock starts when the first client asks for data, at the point asked for.

    At speed 0, packets go as fast as each client takes them. Silences of over an hour are cut
    short. Use it as a context manager, which serves from a thread. While `limit` is set, no more
    than that many packets are released, as in an outage.
    """

    allow_reuse_address = True
    daemon_threads = True

    def __init__(
        self, ring: Ring, port: int = 0, speed: float = 0, v4: bool = True, first_sequence: int = 1
    ) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Session)
        except OSError as error:
            raise InputError(f"cannot listen on port {port}: {error.strerror}") from None
        self.ring, self.speed, self.v4, self.first_sequence = ring, speed, v4, first_sequence
        self.port: int = self.server_address[1]
        self.closing = threading.Event()
        self.sent = 0
        self.limit: int | None = None
        steps = np.diff(
            np.maximum.accumulate(ring.packets["end_ns"]), prepend=ring.packets["end_ns"][:1]
        )
        self._due_s = np.cumsum(np.minimum(steps, HOUR)) / SECOND / (speed or 1)
        self._origin: float | None = None

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closing.set()
        self.shutdown()
        self.server_close()

    def start_clock(self, position: int) -> None:
        if self._origin is None and len(self._due_s):
            self._origin = time.monotonic() - self._due_s[min(position, len(self._due_s) - 1)]

    @property
    def released(self) -> int:
        due_s = self._due_s[: self.limit]
        if not self.speed:
            return len(due_s)
        elapsed_s = -1 if self._origin is None else time.monotonic() - self._origin
        return int(np.searchsorted(due_s, elapsed_s, "right"))


class _Session(socketserver.BaseRequestHandler):
    server: ReplayServer
    request: socket.socket

    def handle(self) -> None:
        self.version, self.buffer, self.fetch = 3, b"", False
        self.requests: list[Request] = []
        self.named = False
        with suppress(OSError, EOFError):
            while not self._obey(self._next_line(0.2)):
                pass
            self._stream()

    def _next_line(self, wait_s: float) -> list[str]:
        """The words of the next command; none if it has not come in time."""
        while not (match := re.match(rb"[\r\n]*([^\r\n]+)[\r\n]", self.buffer)):
            if self.server.closing.is_set() or len(self.buffer) > _MAX_LINE:
                raise EOFError
            if not select.select([self.request], [], [], wait_s)[0]:
                return []
            if not (more := self.request.recv(4096)):
                raise EOFError
            self.buffer += more
        self.buffer = self.buffer[match.end() :]
        return match[1].decode("ascii", "replace").split()

    def _obey(self, words: list[str]) -> bool:
        """Returns whether the data are to flow now."""
        command, arguments = words[0].upper() if words else "", words[1:]
        if command in ("", "INFO", "BYE"):
            self._interrupt(words)
        elif command == "HELLO":
            software = info.SOFTWARE if self.server.v4 else info.SOFTWARE_V3
            self.request.sendall(f"{software}\r\n{info.ORGANISATION}\r\n".encode())
        elif command in ("END", "ENDFETCH"):
            self.fetch |= command == "ENDFETCH"
            return True
        else:
            try:
                self._configure(command, arguments)
            except (ValueError, IndexError):
                self.request.sendall(b"ERROR ARGUMENTS\r\n" if self.version == 4 else b"ERROR\r\n")
                return False
            if command in ("DATA", "FETCH", "TIME") and self.version == 3 and not self.named:
                return True
            self.request.sendall(b"OK\r\n")
        return False

    def _configure(self, command: str, arguments: list[str]) -> None:
        if command == "SLPROTO" and arguments[0] == "4.0" and self.server.v4:
            self.version = 4
        elif command == "STATION":
            name = arguments[0] if self.version == 4 else f"{[*arguments, '*'][1]}_{arguments[0]}"
            self.requests.append(Request(name))
            self.named = True
        elif command in ("SELECT", "DATA", "FETCH", "TIME"):
            self.requests = self.requests or [Request()]
            self.fetch |= command == "FETCH"
            if command != "SELECT":
                self.requests[-1].ask(command, arguments, self.version)
            for selector in arguments if command == "SELECT" else ():
                self.requests[-1].select(selector, self.version)
        elif command not in ("USERAGENT", "CAPABILITIES"):
            raise ValueError(command)

    def _interrupt(self, words: list[str]) -> None:
        """The commands that are allowed while data flow."""
        command, level, *_ = [*(word.upper() for word in words), "", ""]
        if command == "BYE":
            raise EOFError
        if command == "INFO":
            reply = info.info_v4 if self.version == 4 else info.info_v3
            self.request.sendall(reply(self.server.ring, level))

    def _bounds(self, request: Request) -> tuple[int, int, int]:
        """The first position and the span of time that a request amounts to.

        A number counts if the packet before it has the time sent with it; otherwise the time does.
        """
        server, packets = self.server, self.server.ring.packets
        if request.sequence is not None:
            position = request.sequence - server.first_sequence
            position %= _V3_NUMBERS if self.version == 3 else 2**64
            if position <= len(packets):
                stamp = packets["start_ns"][position - 1] if position else EARLIEST
                if request.start_ns == EARLIEST or stamp // SECOND == request.start_ns // SECOND:
                    return position, EARLIEST, request.end_ns
        elif request.start_ns == EARLIEST and not request.everything:
            return server.released if server.speed else 0, EARLIEST, LATEST
        return 0, request.start_ns, request.end_ns

    def _wanted(self) -> tuple[Array, int]:
        """The positions to send, and the position at which the request is complete."""
        ring, exact = self.server.ring, {request.station: request for request in self.requests}
        bounds = np.tile(np.array([len(ring.packets), LATEST, EARLIEST]), (len(ring.channels), 1))
        patterns = [r for r in self.requests or [Request()] if set("*?") & set(r.station)]
        for number, channel in enumerate(ring.channels):
            named = exact.get("_".join(channel.split(".")[:2]))
            if request := next((r for r in [named, *patterns] if r and r.wants(channel)), None):
                bounds[number] = self._bounds(request)
        first, start, end = bounds[ring.packets["channel"]].T
        wanted = np.arange(len(first)) >= first
        wanted &= (ring.packets["end_ns"] > start) & (ring.packets["start_ns"] < end)
        positions = np.flatnonzero(wanted)
        windowed = bool(self.requests) and all(r.end_ns < LATEST for r in self.requests)
        return positions, int(positions.max(initial=-1)) + 1 if windowed else len(first) + 1

    def _stream(self) -> None:
        server, (positions, stop) = self.server, self._wanted()
        server.start_clock(int(positions[0]) if len(positions) else 0)
        stop, done = min(stop, server.released) if self.fetch else stop, 0
        while True:
            released = min(server.released, stop)
            ready = min(int(np.searchsorted(positions, released)), done + _BATCH)
            if ready > done:
                self._send(positions[done:ready])
            elif released >= stop:
                self.request.sendall(b"END")
                return
            self._interrupt(self._next_line(0 if ready - done == _BATCH else 0.02))
            done = ready

    def _send(self, positions: Array) -> None:
        server, ring = self.server, self.server.ring
        packets, frames = ring.packets[positions], []
        numbers = (positions + server.first_sequence).tolist()
        for number, channel, record in zip(
            numbers, packets["channel"].tolist(), ring.read(packets), strict=True
        ):
            if self.version == 3:
                frames += [b"SL%06X" % (number % _V3_NUMBERS), record]
            else:
                station = "_".join(ring.channels[channel].split(".")[:2]).encode()
                kind = b"SE3D" if record.startswith(b"MS\x03") else b"SE2D"
                frames += [
                    kind,
                    struct.pack("<IQB", len(record), number, len(station)),
                    station,
                    record,
                ]
        self.request.sendall(b"".join(frames))
        server.sent += len(positions)
