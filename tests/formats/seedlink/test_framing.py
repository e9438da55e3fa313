import struct

import pytest

from noisemon.formats.seedlink import EndOfData, LinkError, Packet
from noisemon.formats.seedlink.framing import check_remainder, split_v3, split_v4
from tests.formats.support import RECORDS


def v4_packet(formats, sequence, payload):
    return b"SE" + formats + struct.pack("<IQB", len(payload), sequence, 4) + b"XX_A" + payload


def test_version_3_skips_replies_and_keeps_half_a_packet():
    half = b"SL000011" + RECORDS[1][:200]
    stream = b"SLINFO  " + RECORDS[2] + b"SL000010" + RECORDS[0] + half
    assert split_v3(stream) == ([Packet(16, RECORDS[0])], half)


def test_an_unreadable_version_3_record_ends_at_the_next_header():
    packets, _ = split_v3(b"SL000001" + b"x" * 300 + b"SL000002" + RECORDS[0])
    assert packets == [Packet(1, b"x" * 300), Packet(2, RECORDS[0])]


def test_a_version_4_error_waits_for_the_packets_before_it():
    stream = v4_packet(b"JI", 0, b"{}") + v4_packet(b"2D", 2**40, RECORDS[0])
    packets, rest = split_v4(stream + v4_packet(b"JE", 0, b"no such station"))
    assert packets == [Packet(2**40, RECORDS[0])]
    with pytest.raises(LinkError, match="no such station"):
        split_v4(rest)


def test_an_overlong_packet_is_refused_at_its_header():
    with pytest.raises(LinkError, match="over the limit"):
        split_v4(b"SE2D" + struct.pack("<IQB", 2**31, 1, 0))


@pytest.mark.parametrize(
    ("remainder", "raised"), [(b"END", EndOfData), (b"ERROR AUTH", LinkError), (b"HTTP", LinkError)]
)
def test_words_in_place_of_a_packet_end_the_connection(remainder, raised):
    check_remainder(b"SL0")
    with pytest.raises(raised):
        check_remainder(remainder)
