"""Cut the bytes that a SeedLink server sends into packets."""

import re
import struct
from typing import NamedTuple

from seedlink_client import SeedLinkError
from seedlink_client.mseed import detect_record_length

from noisemon.formats.miniseed import MAX_RECORD_BYTES, USUAL_RECORD_BYTES
from noisemon.formats.seedlink.errors import EndOfData, LinkError

_V3_HEADER = re.compile(rb"SL(?:(?P<sequence>[0-9A-Fa-f]{6})|INFO[ *]{2})")
"""SL and a hexadecimal sequence number stand before a record, and SLINFO before a reply."""

_V3_HEADER_BYTES = 8
_HEXADECIMAL = 16

_MIN_V3_BYTES = _V3_HEADER_BYTES + 64
"""libmseed needs 64 bytes of a record to tell its length."""

_V3_SUCCESSORS = (b"SL", b"EN", b"ER")
"""How the things begin that may follow a version 3 packet: another packet, END or ERROR."""

_V4_HEADER = struct.Struct("<2sccIQB")
"""As in the FDSN's SeedLink 4 specification: SE, the payload's format and subformat, its length,
the sequence number, and the length of the station id that stands before the payload."""

_V4_MINISEED_FORMATS = (b"2", b"3")
_V4_JSON_ERROR = b"JE"

_VALID_BEGINNINGS = (b"", b"S", b"SL", b"SE", b"E", b"EN", b"ER")
"""Up to two bytes of a packet of either version, of END or of ERROR."""

_MAX_QUOTED_BYTES = 200
"""How much of a server's complaint goes into a message: a sentence or two."""


class Packet(NamedTuple):
    """A miniSEED record, and the number under which the server holds it."""

    sequence: int
    record: bytes


def split_v4(buffer: bytes) -> tuple[list[Packet], bytes]:
    """The miniSEED packets at the front of the buffer, and the rest of it.

    A fault is raised only once it is first in line, so that no packet before it is lost.
    """
    packets: list[Packet] = []
    offset = 0
    while len(buffer) - offset >= _V4_HEADER.size and buffer.startswith(b"SE", offset):
        _, kind, subkind, length, sequence, id_length = _V4_HEADER.unpack_from(buffer, offset)
        if length > MAX_RECORD_BYTES and not packets:
            raise LinkError(f"a packet of {length} bytes is over the limit of {MAX_RECORD_BYTES}")
        begin = offset + _V4_HEADER.size + id_length
        end = begin + length
        if end > len(buffer):
            break
        if kind in _V4_MINISEED_FORMATS:
            packets.append(Packet(sequence, buffer[begin:end]))
        elif kind + subkind == _V4_JSON_ERROR:
            if packets:
                break
            complaint = buffer[begin:end]
            raise LinkError(f"the server said {complaint[:_MAX_QUOTED_BYTES]!r}")
        offset = end
    return packets, buffer[offset:]


def split_v3(buffer: bytes) -> tuple[list[Packet], bytes]:
    """The miniSEED packets at the front of the buffer, and the rest of it.

    Version 3 gives no length. Where a record does not tell its own, the next header does.
    """
    packets: list[Packet] = []
    offset = 0
    while len(buffer) - offset >= _MIN_V3_BYTES:
        header = _V3_HEADER.match(buffer, offset)
        if header is None:
            break
        begin = offset + _V3_HEADER_BYTES
        end = _end_of_v3_record(buffer, begin)
        if end is None or end > len(buffer):
            break
        sequence = header["sequence"]
        if sequence is not None:
            packets.append(Packet(int(sequence, _HEXADECIMAL), buffer[begin:end]))
        offset = end
    return packets, buffer[offset:]


def _end_of_v3_record(buffer: bytes, begin: int) -> int | None:
    """Where the record ends, which may be beyond the buffer, or None if that is not yet known."""
    try:
        detected = detect_record_length(buffer[begin : begin + USUAL_RECORD_BYTES])
    except SeedLinkError:
        detected = None
    length, _version = detected or (0, 0)
    if length == 0 or length > MAX_RECORD_BYTES:
        return _next_v3_header(buffer, begin)
    end = begin + length
    successor = buffer[end : end + 2]
    if len(successor) == 2 and successor not in _V3_SUCCESSORS:
        # The length that the record states must be damaged.
        return _next_v3_header(buffer, begin)
    return end


def _next_v3_header(buffer: bytes, begin: int) -> int | None:
    header = _V3_HEADER.search(buffer, begin)
    if header is not None:
        return header.start()
    if len(buffer) - begin > MAX_RECORD_BYTES:
        raise LinkError("no packet header in a megabyte of data")
    return None


def check_remainder(remainder: bytes) -> None:
    """Raise EndOfData or LinkError, unless what is left after the packets may become another."""
    if remainder.startswith(b"END"):
        raise EndOfData
    if remainder.startswith(b"ERROR"):
        complaint = remainder[:_MAX_QUOTED_BYTES].decode("ascii", "replace")
        raise LinkError(f"the server said {complaint!r}")
    if remainder[:2] not in _VALID_BEGINNINGS:
        stray = remainder[:_V3_HEADER_BYTES]
        raise LinkError(f"the server sent {stray!r} where a packet should begin")
