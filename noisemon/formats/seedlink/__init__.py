"""The one adapter to seedlink-client: connect, subscribe with resume points, and read packets.

The library makes the connection and the handshake. Subscription and framing are done here,
because the library sends no resume time in version 4, does not wrap version 3 numbers, and
drops the connection on a record that it cannot parse. That needs its socket, so it is pinned.
"""

from noisemon.formats.seedlink.commands import Subscription
from noisemon.formats.seedlink.errors import EndOfData, LinkError
from noisemon.formats.seedlink.framing import Packet
from noisemon.formats.seedlink.link import Link

__all__ = ["EndOfData", "Link", "LinkError", "Packet", "Subscription"]
