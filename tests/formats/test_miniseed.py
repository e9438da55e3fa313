import io
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy import read

from noisemon.formats import miniseed
from noisemon.formats.arrivals import as_version_2, inspect
from noisemon.formats.headers import fixed_length_headers
from noisemon.formats.records import LOCKED
from noisemon.formats.restamp import corrected_record
from noisemon.formats.sds import day_path
from noisemon.formats.seedlink import LinkError
from noisemon.formats.seedlink.framing import split_v3, split_v4
from noisemon.simulate.network import START_NS
from noisemon.times import SECOND
from tests.waves import make_trace

SAMPLES = np.random.default_rng(0).integers(-999, 999, 3000, np.int32)
RECORDS = miniseed.pack("XX.A..BHZ", SAMPLES, 20.0, START_NS, quality=90, flags=LOCKED)


def by_obspy(rate=20.0, start_s=0.0, **options):
    file = io.BytesIO()
    make_trace("XX.A.00.BHZ", SAMPLES, rate, start_s).write(file, "MSEED", **options)
    return file.getvalue()


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("rate", [0.1, 18.8, 19.999, 20.000123, 100.0])
@pytest.mark.parametrize("start_s", [0, 0.123457, 86399.99996])
def test_both_header_readers_agree_with_obspy(order, rate, start_s):
    content = by_obspy(rate, start_s, byteorder=order, reclen=256)
    fast, slow = fixed_length_headers(content), miniseed.index_records(content + b"torn")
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


def test_a_record_that_fails_its_integrity_check_is_counted_and_skipped():
    records = list(RECORDS)
    records[3] = records[3][:200] + bytes([records[3][200] ^ 1]) + records[3][201:]
    content = b"".join(records)
    decoded = miniseed.decode(content, miniseed.index_records(content).headers)
    assert (decoded.corrupt, len(decoded.pieces)) == (1, len(records) - 1)
    assert [k for k, each in enumerate(inspect(records)) if each.kind != "data"] == [3]


def test_miniseed_3_keeps_its_samples_and_timing_as_miniseed_2():
    (record,) = miniseed.pack("XX.A..BHZ", SAMPLES, 20.0, START_NS + 1000, 8192, 3, 70, LOCKED)
    older = as_version_2(record)
    (trace,) = read(io.BytesIO(older))
    assert (trace.stats.starttime.ns, trace.data.tolist()) == (START_NS + 1000, SAMPLES.tolist())
    assert miniseed.index_records(older).headers[["quality", "flags"]][0].tolist() == (70, LOCKED)


def test_obspy_reads_a_corrected_record_with_the_correction_applied_once():
    (before,), (after,) = (
        read(io.BytesIO(r)) for r in (RECORDS[0], corrected_record(RECORDS[0], -58.25, -1))
    )
    assert after.stats.starttime - before.stats.starttime == 58.25
    assert np.array_equal(after.data, -before.data)


@pytest.mark.parametrize(
    "codes", [b"../..  BHZXX", b"A    /.BHZXX", b"A      ../XX", b"A      BHZ/."]
)
def test_codes_cannot_steer_a_path(codes):
    assert inspect([RECORDS[0][:8] + codes + RECORDS[0][20:]])[0].kind == "corrupt"
    with pytest.raises(ValueError, match="cannot name a file"):
        day_path("XX.../../A..BHZ", 0)


def test_an_overlong_packet_is_refused_at_its_header():
    with pytest.raises(LinkError, match="over the limit"):
        split_v4(b"SE2D" + struct.pack("<IQB", 2**31, 1, 0))


MUTATIONS = st.lists(st.tuples(st.integers(0, 100), st.integers(0, 255)), min_size=1, max_size=6)


@settings(max_examples=1500, derandomize=True, deadline=None)
@given(MUTATIONS, st.sampled_from([2, 3]))
def test_mutated_records_never_raise_nor_harm_their_neighbours(mutations, version):
    records = miniseed.pack("XX.A..BHZ", SAMPLES[:900], 20.0, START_NS, version=version)[:3]
    middle = bytearray(records[1])
    for place, value in mutations:
        middle[place] = value
    records[1] = bytes(middle)
    arrivals = inspect(records)
    assert (arrivals[0].kind, arrivals[2].kind) == ("data", "data")
    if arrivals[1].kind == "data":
        assert day_path(arrivals[1].channel, arrivals[1].start_ns).count("/") == 4
        assert 0 < arrivals[1].end_ns - arrivals[1].start_ns < 40 * 86400 * SECOND
    content = b"".join(records)
    miniseed.decode(
        content, np.sort(miniseed.index_records(content).of("XX.A..BHZ"), order="start_ns")
    )
    stream = b"".join(b"SL%06X" % k + record for k, record in enumerate(records * 2))
    assert split_v3(stream)[0][0].record == records[0]
