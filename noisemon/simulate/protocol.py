"""How the two versions of SeedLink name stations and streams, and frame their packets."""

import struct
from enum import IntEnum

V3_SEQUENCE_NUMBERS = 2**24
"""Version 3 numbers its packets with six hexadecimal digits, and then starts again."""
V4_SEQUENCE_NUMBERS = 2**64
"""Version 4 numbers them with eight bytes."""

_V4_HEADER = struct.Struct("<IQB")
"""The payload's length, the sequence number, and the length of the station's identifier."""
_MINISEED_3_SIGNATURE = b"MS\x03"


class Version(IntEnum):
    """The version of the protocol. A connection starts in 3, and may ask for 4."""

    V3 = 3
    V4 = 4

    @property
    def sequence_numbers(self) -> int:
        """How many sequence numbers there are before they wrap round."""
        return V3_SEQUENCE_NUMBERS if self is Version.V3 else V4_SEQUENCE_NUMBERS

    @property
    def refusal(self) -> bytes:
        """The answer to a command that is unknown or malformed."""
        return b"ERROR\r\n" if self is Version.V3 else b"ERROR ARGUMENTS\r\n"


def station_id(channel: str) -> str:
    """The identifier of a channel's station: XX_S01 for XX.S01.00.LHZ."""
    network, station, *_ = channel.split(".")
    return f"{network}_{station}"


def stream_id(location: str, code: str) -> str:
    """The identifier of a stream within its station: 00_L_H_Z for 00 and LHZ."""
    return "_".join([location, *code])


def data_packet_v3(sequence: int, record: bytes) -> bytes:
    """A miniSEED record as version 3 sends it."""
    return b"SL%06X%b" % (sequence % V3_SEQUENCE_NUMBERS, record)


def data_packet_v4(sequence: int, station: bytes, record: bytes) -> bytes:
    """A miniSEED record as version 4 sends it, which says the record's format and station."""
    signature = b"SE3D" if record.startswith(_MINISEED_3_SIGNATURE) else b"SE2D"
    return signature + _V4_HEADER.pack(len(record), sequence, len(station)) + station + record


def info_packet_v4(document: bytes) -> bytes:
    """A JSON answer to INFO, which has neither a sequence number nor a station."""
    return b"SEJI" + _V4_HEADER.pack(len(document), 0, 0) + document
