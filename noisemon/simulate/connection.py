"""One client's connection to the replay server: first its commands, then the flow of packets."""

import re
import select
import socket
import socketserver
import threading
from contextlib import suppress
from typing import Protocol

import numpy as np

from noisemon.science.arrays import Array
from noisemon.simulate import info
from noisemon.simulate.protocol import Version, data_packet_v3, data_packet_v4, station_id
from noisemon.simulate.requests import Request, station_pattern
from noisemon.simulate.ring import Ring
from noisemon.simulate.selection import Selection, Selector

PACKETS_AT_ONCE = 2000
"""About a megabyte. The client's commands are heard between one batch and the next."""
MAX_LINE_BYTES = 4096
"""Far longer than any command. A client that sends more without ending a line is dropped."""
COMMAND_WAIT_S = 0.2
"""How soon a connection that waits for a command notices that the server is closing."""
RELEASE_WAIT_S = 0.02
"""How soon a connection that has caught up notices newly released packets."""

_LINE = re.compile(rb"[\r\n]*([^\r\n]+)[\r\n]")
_START_COMMANDS = ("DATA", "FETCH", "TIME")
"""The commands that say where in the ring to start."""


class Server(Protocol):
    """What a connection needs of its server. `ReplayServer` describes each member."""

    ring: Ring
    speed: float
    v4: bool
    first_sequence: int
    closing: threading.Event
    sent: int

    @property
    def released(self) -> int:
        """How many of the ring's packets may be sent by now."""

    def start_clock(self, position: int) -> None:
        """Start the replay at this packet, unless it has started."""


class Connection(socketserver.BaseRequestHandler):
    """Serves one client, in a thread of its own. EOFError ends it, from any depth."""

    server: Server  # type: ignore[assignment]
    request: socket.socket
    """The client's socket, under the name that `socketserver` gives it."""

    def setup(self) -> None:
        """Start in version 3, with nothing asked for."""
        self._version = Version.V3
        self._unread = b""
        self._requests: list[Request] = []
        self._multi_station = False
        self._dial_up = False

    def handle(self) -> None:
        """Take commands until the client asks for the data, and then send those."""
        with suppress(OSError, EOFError):
            ready = False
            while not ready:
                words = self._next_command(COMMAND_WAIT_S)
                if words:
                    ready = self._obey(words[0].upper(), words[1:])
            self._stream(self._selection())

    def _next_command(self, wait_s: float) -> list[str]:
        """The words of the next command; none if it has not come in time."""
        line = _LINE.match(self._unread)
        while line is None:
            if self.server.closing.is_set() or len(self._unread) > MAX_LINE_BYTES:
                raise EOFError
            readable, _, _ = select.select([self.request], [], [], wait_s)
            if not readable:
                return []
            received = self.request.recv(MAX_LINE_BYTES)
            if not received:
                raise EOFError
            self._unread += received
            line = _LINE.match(self._unread)
        self._unread = self._unread[line.end() :]
        return line[1].decode("ascii", "replace").split()

    def _obey(self, command: str, arguments: list[str]) -> bool:
        """Answer a command of the handshake, and return whether the data are to flow now."""
        if command in ("INFO", "BYE"):
            self._obey_at_any_time(command, arguments)
            return False
        if command == "HELLO":
            self.request.sendall(info.greeting(self.server.v4))
            return False
        if command in ("END", "ENDFETCH"):
            self._dial_up |= command == "ENDFETCH"
            return True
        try:
            self._configure(command, arguments)
        except ValueError:
            self.request.sendall(self._version.refusal)
            return False
        # Without STATION, version 3 is in uni-station mode, where the data follow without an OK.
        if command in _START_COMMANDS and self._version is Version.V3 and not self._multi_station:
            return True
        self.request.sendall(b"OK\r\n")
        return False

    def _obey_at_any_time(self, command: str, arguments: list[str]) -> None:
        """Answer the commands that are also allowed while data flow, and ignore the others."""
        if command == "BYE":
            raise EOFError
        if command == "INFO":
            level = arguments[0].upper() if arguments else ""
            answer = info.info_v4 if self._version is Version.V4 else info.info_v3
            self.request.sendall(answer(self.server.ring, level))

    def _configure(self, command: str, arguments: list[str]) -> None:
        """Take in a command that is answered by OK. Raises ValueError if it is to be refused."""
        if command == "SLPROTO" and arguments[:1] == ["4.0"] and self.server.v4:
            self._version = Version.V4
        elif command == "STATION":
            self._requests.append(Request(station_pattern(arguments, self._version)))
            self._multi_station = True
        elif command == "SELECT":
            request = self._open_request()
            for selector in arguments:
                request.select(selector, self._version)
        elif command in _START_COMMANDS:
            self._dial_up |= command == "FETCH"
            self._open_request().ask(command, arguments, self._version)
        elif command not in ("USERAGENT", "CAPABILITIES"):
            raise ValueError(command)

    def _open_request(self) -> Request:
        """The request of the last STATION, or one for every station if there was none."""
        if not self._requests:
            self._requests.append(Request())
        return self._requests[-1]

    def _selection(self) -> Selection:
        server = self.server
        # Without a pace there is no present moment, so the whole ring counts as new.
        live_position = server.released if server.speed else 0
        selector = Selector(server.ring, self._version, server.first_sequence, live_position)
        return selector.select(self._requests)

    def _stream(self, selection: Selection) -> None:
        """Send the packets as they are released. A dial-up client gets only those already out."""
        positions, stop = selection
        self.server.start_clock(int(positions[0]) if len(positions) else 0)
        if self._dial_up:
            stop = min(stop, self.server.released)
        done = 0
        while True:
            released = min(self.server.released, stop)
            ready = min(int(np.searchsorted(positions, released)), done + PACKETS_AT_ONCE)
            if ready > done:
                self._send(positions[done:ready])
            elif released >= stop:
                self.request.sendall(b"END")
                return
            is_behind = ready - done == PACKETS_AT_ONCE
            words = self._next_command(0 if is_behind else RELEASE_WAIT_S)
            if words:
                self._obey_at_any_time(words[0].upper(), words[1:])
            done = ready

    def _send(self, positions: Array) -> None:
        ring = self.server.ring
        packets = ring.packets[positions]
        records = ring.read(packets)
        sequences = (positions + self.server.first_sequence).tolist()
        if self._version is Version.V3:
            framed = map(data_packet_v3, sequences, records)
        else:
            channels = packets["channel"].tolist()
            ids = {number: station_id(ring.channels[number]).encode() for number in set(channels)}
            stations = [ids[number] for number in channels]
            framed = map(data_packet_v4, sequences, stations, records)
        self.request.sendall(b"".join(framed))
        self.server.sent += len(positions)
