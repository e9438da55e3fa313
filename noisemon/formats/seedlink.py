"""The one adapter to seedlink-client: connect, subscribe with resume points, and read packets.

The library makes the connection and the handshake. Subscription and framing are done here,
because the library sends no resume time in version 4, does not wrap version 3 numbers, and
drops the connection on a record that it cannot parse. That needs its socket, so it is pinned.
"""

import re
import socket
import struct
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from seedlink_client import Protocol, SeedLink, SeedLinkError
from seedlink_client.mseed import detect_record_length

from noisemon import __version__
from noisemon.errors import NoisemonError
from noisemon.formats.miniseed import MAX_RECORD_BYTES
from noisemon.times import to_datetime

_V3_HEADER = re.compile(rb"SL(?:[0-9A-Fa-f]{6}|INFO[ *]{2})")
_V4_HEADER = struct.Struct("<2sccIQB")
_KEEPALIVE_S = 120
_SEISCOMP = re.compile(r"SeedLink v3\.\d+ \(\d{4}\.\d+[^)]*\)")


class LinkError(NoisemonError):
    """The connection failed or was lost."""


class EndOfData(Exception):
    """The server has sent all that was asked for."""


class Packet(NamedTuple):
    sequence: int
    record: bytes


@dataclass(frozen=True)
class Subscription:
    """Resume after packet `sequence`, whose record began at `time_ns`.

    Without a number, begin at `time_ns`; without either, with new data.
    """

    station: str
    codes: tuple[str, ...]
    sequence: int | None = None
    time_ns: int | None = None


class Link:
    """One connection. Every method but `close` raises LinkError."""

    def __init__(self, host: str, port: int, protocol: str = "auto", timeout_s: float = 30) -> None:
        wanted = {"v3": Protocol.V3, "v4": Protocol.V4}.get(protocol)
        self._client = SeedLink(
            host, port, timeout_s, protocol=wanted, clientname="noisemon", clientversion=__version__
        )
        self._timeout_s = timeout_s
        self._buffer = b""
        self._heard = self._asked = time.monotonic()
        self.version, self.software = 0, ""

    def connect(self) -> None:
        try:
            self._client.connect()
        except (SeedLinkError, OSError, ValueError) as error:
            cause = getattr(error.__cause__, "strerror", None)
            raise LinkError(f"{error}: {cause}" if cause else str(error)) from None
        self.version = 4 if self._client.protocol is Protocol.V4 else 3
        self.software = self._client.server_id or ""

    def close(self) -> None:
        self._client.close()

    def stations(self) -> set[str]:
        """What the server says that it holds. Operators can forbid the question."""
        try:
            reply = self._client.info("STATIONS")
        except (SeedLinkError, OSError) as error:
            raise LinkError(str(error)) from None
        if self.version == 4:
            return {f"{n}.{s}" for n, s in re.findall(r'"id"\s*:\s*"(\w*)_(\w+)"', reply)}
        tags = [
            dict(re.findall(r'(\w+)="([^"]*)"', t)) for t in re.findall("<station [^>]*", reply)
        ]
        return {f"{tag.get('network')}.{tag.get('name')}" for tag in tags}

    def subscribe(self, wanted: Sequence[Subscription], until_ns: int | None = None) -> list[str]:
        """Start the flow, and return the stations that were refused.

        With `until_ns`, only what the server already holds is asked for.
        """
        refused = [each.station for each in wanted if not self._request(each, until_ns)]
        if len(refused) == len(wanted):
            raise LinkError("the server refused every station")
        self._send("ENDFETCH" if until_ns and self.version == 4 else "END")
        self._socket.settimeout(0.2)
        self._heard = time.monotonic()
        return refused

    def _request(self, wanted: Subscription, until_ns: int | None) -> bool:
        network, station = wanted.station.split(".")
        v4 = self.version == 4
        if not self._ask(f"STATION {network}_{station}" if v4 else f"STATION {station} {network}"):
            return False
        for code in wanted.codes:  # servers disagree on blank locations, so all are asked for
            self._ask(f"SELECT *_{'_'.join(code)}" if v4 else f"SELECT {code}")
        return any(self._ask(command) for command in self._data_commands(wanted, until_ns))

    def _data_commands(self, wanted: Subscription, until_ns: int | None) -> list[str]:
        """The best way to ask first, then what a stricter server may still accept."""
        style = "%Y-%m-%dT%H:%M:%SZ" if self.version == 4 else "%Y,%m,%d,%H,%M,%S"
        when = "" if wanted.time_ns is None else to_datetime(wanted.time_ns).strftime(style)
        if wanted.sequence is None:
            until = to_datetime(until_ns).strftime(f" {style}") if until_ns else ""
            timed = f"DATA ALL {when}" if self.version == 4 else f"TIME {when}{until}"
            return [timed, "DATA"] if when else ["DATA"]
        following = wanted.sequence + 1
        plain = f"DATA {following}" if self.version == 4 else f"DATA {following & 0xFFFFFF:06X}"
        # ringserver needs the time to notice a lost or reused number. To SeisComP it is a
        # filter, which would withhold late data.
        seiscomp = _SEISCOMP.match(self.software) and "ringserver" not in self.software.lower()
        return [plain] if seiscomp or not when else [f"{plain} {when}", plain]

    @property
    def _socket(self) -> socket.socket:
        if self._client._sock is None:
            raise LinkError("the connection was closed")
        return self._client._sock

    def _send(self, command: str) -> None:
        try:
            self._socket.sendall(command.encode() + b"\r\n")
        except OSError as error:
            raise LinkError(f"cannot send: {error}") from None

    def _ask(self, command: str) -> bool:
        self._send(command)
        try:
            return self._client._read_line().startswith("OK")
        except SeedLinkError as error:
            raise LinkError(f"no answer to {command.split()[0]}: {error}") from None

    def read(self) -> list[Packet]:
        """The whole packets that have come, after waiting a moment for some."""
        now = time.monotonic()
        try:
            more = self._socket.recv(2**20)
        except TimeoutError:
            more = b""
            if self._buffer and now - self._heard > self._timeout_s:
                raise LinkError("the server stopped in the middle of a packet") from None
            if now - max(self._heard, self._asked) > _KEEPALIVE_S:
                self._asked = now
                self._send("INFO ID")
        except OSError as error:
            raise LinkError(f"the connection was lost: {error}") from None
        else:
            self._heard = now
            if not more:
                self._check_for_words()
                raise LinkError("the server closed the connection")
        split = split_v4 if self.version == 4 else split_v3
        packets, self._buffer = split(self._buffer + more)
        if not packets:
            self._check_for_words()
        return packets

    def _check_for_words(self) -> None:
        if self._buffer.startswith(b"END"):
            raise EndOfData
        if self._buffer.startswith(b"ERROR"):
            raise LinkError(f"the server said {self._buffer[:200].decode('ascii', 'replace')!r}")
        if self._buffer[:2] not in (b"", b"S", b"E", b"SL", b"SE", b"EN", b"ER"):
            raise LinkError(f"the server sent {self._buffer[:8]!r} where a packet should begin")


def split_v4(buffer: bytes) -> tuple[list[Packet], bytes]:
    """The miniSEED packets at the front of the buffer, and the rest of it."""
    packets, at = list[Packet](), 0
    while len(buffer) - at >= _V4_HEADER.size and buffer.startswith(b"SE", at):
        _, kind, subkind, length, sequence, name_length = _V4_HEADER.unpack_from(buffer, at)
        begin = at + _V4_HEADER.size + name_length
        if length > MAX_RECORD_BYTES and not packets:
            raise LinkError(f"a packet of {length} bytes is over the limit of {MAX_RECORD_BYTES}")
        if begin + length > len(buffer):
            break
        if kind in b"23":
            packets.append(Packet(sequence, buffer[begin : begin + length]))
        elif kind + subkind == b"JE":
            if packets:
                break
            raise LinkError(f"the server said {buffer[begin : begin + min(length, 200)]!r}")
        at = begin + length
    return packets, buffer[at:]


def split_v3(buffer: bytes) -> tuple[list[Packet], bytes]:
    """Version 3 gives no length. Where a record does not tell its own, the next header does."""
    packets, at = list[Packet](), 0
    while len(buffer) - at >= 8 + 64 and (header := _V3_HEADER.match(buffer, at)):
        begin = at + 8
        end = begin + _record_length(buffer[begin : begin + 512])
        follows = buffer[end : end + 2]
        if end == begin or (len(follows) == 2 and follows not in (b"SL", b"EN", b"ER")):
            following = _V3_HEADER.search(buffer, begin)
            if following is None and len(buffer) - begin > MAX_RECORD_BYTES:
                raise LinkError("no packet header in a megabyte of data")
            end = following.start() if following else len(buffer) + 1
        if end > len(buffer):
            break
        if not header[0].startswith(b"SLINFO"):
            packets.append(Packet(int(header[0][2:], 16), buffer[begin:end]))
        at = end
    return packets, buffer[at:]


def _record_length(head: bytes) -> int:
    """0 where it cannot be told."""
    try:
        length, _ = detect_record_length(head) or (0, 0)
    except SeedLinkError:
        return 0
    return length if length <= MAX_RECORD_BYTES else 0
