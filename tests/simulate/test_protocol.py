from noisemon.simulate.protocol import data_packet_v3, data_packet_v4, station_id, stream_id


def test_identifiers_are_joined_by_underscores():
    assert station_id("XX.S01.00.LHZ") == "XX_S01"
    assert stream_id("", "LHZ") == "_L_H_Z"


def test_version_3_numbers_wrap_after_six_hexadecimal_digits():
    assert data_packet_v3(0x1_0000AB, b"record") == b"SL0000ABrecord"


def test_version_4_gives_the_format_the_length_the_number_and_the_station():
    header = b"SE3D" + b"\x03\0\0\0" + b"\x02\x01\0\0\0\0\0\0" + b"\x04XX_A"
    assert data_packet_v4(0x0102, b"XX_A", b"MS\x03") == header + b"MS\x03"
    assert data_packet_v4(1, b"XX_A", b"000001D").startswith(b"SE2D")
