import json
from xml.etree import ElementTree

from pymseed import MS3Record

from noisemon.simulate.info import info_v3, info_v4

V3_PACKET_BYTES = 520
V4_HEADER_BYTES = 17


def xml_of(answer):
    text = b""
    for start in range(0, len(answer), V3_PACKET_BYTES):
        packet = answer[start : start + V3_PACKET_BYTES]
        is_last = start + V3_PACKET_BYTES == len(answer)
        assert packet[:8] == (b"SLINFO  " if is_last else b"SLINFO *")
        record = MS3Record.parse(packet[8:], unpack_data=True)
        text += bytes(record.datasamples)
    return ElementTree.fromstring(text)


def test_version_4_lists_each_stream_with_its_span(minute_ring):
    first, second = json.loads(info_v4(minute_ring, "STREAMS")[V4_HEADER_BYTES:])["station"]
    assert (first["id"], second["id"]) == ("XX_A", "XX_B")
    assert second["stream"] == [
        {"id": "00_L_H_N", "start_time": "2024-03-01T00:00:00Z", "end_time": "2024-03-01T00:03:00Z"}
    ]


def test_version_3_lists_each_stream_with_its_span(minute_ring):
    stream = xml_of(info_v3(minute_ring, "STREAMS")).find("station[@name='B']/stream")
    assert stream.get("seedname") == "LHN"
    assert stream.get("begin_time") == "2024/03/01 00:00:00"
    assert stream.get("end_time") == "2024/03/01 00:03:00"


def test_the_identity_comes_without_stations(minute_ring):
    assert "station" not in json.loads(info_v4(minute_ring, "ID")[V4_HEADER_BYTES:])
    assert xml_of(info_v3(minute_ring, "ID")).find("station") is None
