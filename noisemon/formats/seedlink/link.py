"""One connection to a SeedLink server."""

import socket
import time
from collections.abc import Sequence

from seedlink_client import Protocol, SeedLink, SeedLinkError

from noisemon import __version__
from noisemon.formats.seedlink import commands
from noisemon.formats.seedlink.commands import VERSION_3, VERSION_4, Subscription
from noisemon.formats.seedlink.errors import LinkError
from noisemon.formats.seedlink.framing import Packet, check_remainder, split_v3, split_v4

_PROTOCOLS = {"v3": Protocol.V3, "v4": Protocol.V4}
"""Under any other name, the library chooses from what the server offers."""

_DEFAULT_TIMEOUT_S = 30
"""Long enough for a slow link, and short enough that a dead one is soon tried again."""

_KEEPALIVE_S = 120
"""A silent server is spoken to this often. ringserver drops a client that is idle for an hour."""

_READ_WAIT_S = 0.2
"""How long `read` waits for bytes, and so how soon its caller can notice a request to stop."""

_RECEIVE_BYTES = 2**20
"""The most that one `read` takes. A backlog then comes in batches of some 2,000 records."""


class Link:
    """One connection. Every method but `close` raises LinkError.

    After `connect`, `version` is the protocol's, 3 or 4, and `software` is what the server calls
    itself.
    """

    def __init__(
        self, host: str, port: int, protocol: str = "auto", timeout_s: float = _DEFAULT_TIMEOUT_S
    ) -> None:
        self.version = 0
        self.software = ""
        self._client = SeedLink(
            host,
            port,
            timeout_s,
            protocol=_PROTOCOLS.get(protocol),
            clientname="noisemon",
            clientversion=__version__,
        )
        self._timeout_s = timeout_s
        self._buffer = b""
        self._heard_at_s = time.monotonic()
        self._keepalive_at_s = self._heard_at_s

    def connect(self) -> None:
        """Open the connection, and agree on a version of the protocol."""
        try:
            self._client.connect()
        except (SeedLinkError, OSError, ValueError) as error:
            cause = getattr(error.__cause__, "strerror", None)
            raise LinkError(f"{error}: {cause}" if cause else str(error)) from None
        self.version = VERSION_4 if self._client.protocol is Protocol.V4 else VERSION_3
        self.software = self._client.server_id or ""

    def close(self) -> None:
        """Close the connection, if it is open."""
        self._client.close()

    def stations(self) -> set[str]:
        """What the server says that it holds, as NET.STA. Operators can forbid the question."""
        try:
            reply = self._client.info("STATIONS")
        except (SeedLinkError, OSError) as error:
            raise LinkError(str(error)) from None
        return commands.stations_in(self.version, reply)

    def subscribe(self, wanted: Sequence[Subscription], until_ns: int | None = None) -> list[str]:
        """Start the flow, and return the stations that were refused.

        With `until_ns`, only what the server already holds is asked for.
        """
        refused = []
        for subscription in wanted:
            if not self._request(subscription, until_ns):
                refused.append(subscription.station)
        if len(refused) == len(wanted):
            raise LinkError("the server refused every station")
        self._send(commands.end_command(self.version, until_ns))
        self._socket.settimeout(_READ_WAIT_S)
        self._heard_at_s = time.monotonic()
        return refused

    def read(self) -> list[Packet]:
        """The whole packets that have come, after waiting a moment for some.

        Raises EndOfData once the server has sent all that was asked for.
        """
        received = self._receive()
        split = split_v4 if self.version == VERSION_4 else split_v3
        packets, self._buffer = split(self._buffer + received)
        if not packets:
            check_remainder(self._buffer)
        return packets

    def _request(self, wanted: Subscription, until_ns: int | None) -> bool:
        """Ask for one station, and tell whether the server agreed."""
        if not self._ask(commands.station_command(self.version, wanted.station)):
            return False
        for code in wanted.codes:
            # A refusal only means that more channels come than were asked for.
            self._ask(commands.select_command(self.version, code))
        choices = commands.data_commands(self.version, self.software, wanted, until_ns)
        return any(self._ask(command) for command in choices)

    def _receive(self) -> bytes:
        """The bytes that arrive within a moment, which may be none."""
        now_s = time.monotonic()
        try:
            received = self._socket.recv(_RECEIVE_BYTES)
        except TimeoutError:
            self._attend_to_silence(now_s)
            return b""
        except OSError as error:
            raise LinkError(f"the connection was lost: {error}") from None
        self._heard_at_s = now_s
        if not received:
            # The server's last words may say why it closed.
            check_remainder(self._buffer)
            raise LinkError("the server closed the connection")
        return received

    def _attend_to_silence(self, now_s: float) -> None:
        if self._buffer and now_s - self._heard_at_s > self._timeout_s:
            raise LinkError("the server stopped in the middle of a packet") from None
        if now_s - max(self._heard_at_s, self._keepalive_at_s) > _KEEPALIVE_S:
            self._keepalive_at_s = now_s
            # SeedLink has no ping. This is the cheapest question, and its answer is skipped.
            self._send("INFO ID")

    def _ask(self, command: str) -> bool:
        """Send a command, and tell whether the answer is OK."""
        self._send(command)
        try:
            return self._client._read_line().startswith("OK")
        except SeedLinkError as error:
            raise LinkError(f"no answer to {command.split()[0]}: {error}") from None

    def _send(self, command: str) -> None:
        try:
            self._socket.sendall(command.encode() + b"\r\n")
        except OSError as error:
            raise LinkError(f"cannot send: {error}") from None

    @property
    def _socket(self) -> socket.socket:
        if self._client._sock is None:
            raise LinkError("the connection was closed")
        return self._client._sock
