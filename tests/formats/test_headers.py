import io
import struct

import numpy as np
import pytest
from obspy import read

from noisemon.formats import miniseed
from noisemon.formats.headers import fixed_length_headers
from noisemon.formats.records import LOCKED, QUESTIONABLE
from noisemon.simulate.network import START_NS
from tests.formats.support import CHANNEL, RECORDS, SAMPLES, by_obspy, overwritten


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("rate", [0.1, 18.8, 19.999, 20.000123, 100.0])
@pytest.mark.parametrize("start_s", [0, 0.123457, 86399.99996])
def test_both_header_readers_agree_with_obspy(order, rate, start_s):
    content = by_obspy(rate, start_s, byteorder=order, reclen=256)
    fast = fixed_length_headers(content)
    slow = miniseed.index_records(content + b"torn")
    stats = read(io.BytesIO(content))[0].stats
    for index in filter(None, (fast, slow)):
        assert index.channels == ["XX.A.00.BHZ"]
        assert index.headers["start_ns"].tolist() == slow.headers["start_ns"].tolist()
        assert index.headers["start_ns"][0] == stats.starttime.ns
        assert index.headers["rate_hz"] == pytest.approx(stats.sampling_rate, rel=1e-9)
        assert index.readable_bytes == len(content)
    (run,) = miniseed.decode(content, slow.headers).pieces
    assert np.array_equal(run.samples, SAMPLES)


@pytest.mark.parametrize("tail", [b"", b"torn"])
@pytest.mark.parametrize("applied", [False, True])
def test_a_header_correction_is_applied_exactly_once(applied, tail):
    record = bytearray(by_obspy(start_s=0.000037, reclen=512)[:512])
    record[36] |= 2 * applied
    record[40:44] = struct.pack(">i", 15_000)
    (start_ns,) = miniseed.index_records(bytes(record) + tail).headers["start_ns"]
    assert start_ns - START_NS == 37_000 + (0 if applied else 1_500_000_000)


def test_a_rate_given_only_in_blockette_100_is_used():
    record = bytearray(by_obspy(20.000123, reclen=512)[:512])
    record[32:36] = struct.pack(">hh", 20, 1)
    assert fixed_length_headers(bytes(record)).headers["rate_hz"][0] == pytest.approx(
        20.000123, abs=2e-6
    )


@pytest.mark.parametrize("flags", [0, LOCKED, QUESTIONABLE, LOCKED | QUESTIONABLE])
def test_the_timing_quality_and_flags_are_those_that_libmseed_wrote(flags):
    content = b"".join(miniseed.pack(CHANNEL, SAMPLES, 20.0, START_NS, quality=55, flags=flags))
    timing = fixed_length_headers(content).headers[["quality", "flags"]]
    assert set(timing.tolist()) == {(55, flags)}


def test_interleaved_channels_are_told_apart():
    other = overwritten(RECORDS[1], 15, b"BHN")
    index = fixed_length_headers(RECORDS[0] + other + RECORDS[2])
    assert index.of(CHANNEL)["offset"].tolist() == [0, 1024]
    assert index.of("XX.A..BHN")["offset"].tolist() == [512]


@pytest.mark.parametrize(
    ("offset", "content"),
    [(6, b"V"), (24, bytes([24])), (36, bytes([16])), (46, bytes(2))],
    ids=["not data", "hour 24", "leap second", "no blockettes"],
)
def test_one_unusual_record_leaves_the_file_to_libmseed(offset, content):
    assert fixed_length_headers(RECORDS[0] + RECORDS[1]) is not None
    assert fixed_length_headers(RECORDS[0] + overwritten(RECORDS[1], offset, content)) is None
