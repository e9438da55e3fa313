import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from noisemon.formats import miniseed
from noisemon.formats.received import classify_records
from noisemon.formats.sds import day_path
from noisemon.formats.seedlink.framing import split_v3
from noisemon.simulate.network import START_NS
from noisemon.times import SECOND
from tests.formats.support import CHANNEL, RECORDS, SAMPLES, with_flipped_bit

MUTATIONS = st.lists(st.tuples(st.integers(0, 100), st.integers(0, 255)), min_size=1, max_size=6)

THREE_RECORDS = {
    version: miniseed.pack(CHANNEL, SAMPLES[:900], 20.0, START_NS, version=version)[:3]
    for version in (2, 3)
}


def decoded(records):
    content = b"".join(records)
    return miniseed.decode(content, miniseed.index_records(content).headers)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "samples",
    [SAMPLES, SAMPLES * 2_000_000, SAMPLES.astype(np.float32) / 7, SAMPLES / 7],
    ids=["Steim-2", "too large for Steim-2", "single", "double"],
)
def test_packed_samples_come_back_exactly(samples, version):
    (run,) = decoded(miniseed.pack(CHANNEL, samples, 20.0, START_NS, version=version)).pieces
    assert run.samples.dtype == samples.dtype
    assert np.array_equal(run.samples, samples)


@pytest.mark.parametrize(("late_samples", "pieces"), [(0.4, 1), (0.6, 2)])
def test_a_small_tear_keeps_its_stamp_and_a_large_one_breaks_the_run(late_samples, pieces):
    second_ns = START_NS + round((100 + late_samples) * SECOND)
    first = miniseed.pack(CHANNEL, SAMPLES[:100], 1.0, START_NS)
    second = miniseed.pack(CHANNEL, SAMPLES[:100], 1.0, second_ns)
    runs = decoded(first + second).pieces
    assert len(runs) == pieces
    assert runs[-1].stamps_ns[-1] == second_ns


@pytest.mark.parametrize(("version", "damaged_bytes"), [(2, 128), (3, 13)])
def test_damaged_bytes_are_stepped_over(version, damaged_bytes):
    first, second, _ = THREE_RECORDS[version]
    content = first + b"x" * damaged_bytes + second
    offsets = [offset for offset, _ in miniseed.split_records(content)]
    assert offsets == [0, len(first) + damaged_bytes]


def test_a_record_that_fails_its_integrity_check_is_counted_and_skipped():
    records = list(RECORDS)
    records[3] = with_flipped_bit(records[3])
    result = decoded(records)
    assert (result.corrupt, len(result.pieces)) == (1, len(records) - 1)


@settings(max_examples=1500, derandomize=True, deadline=None)
@given(MUTATIONS, st.sampled_from([2, 3]))
def test_mutated_records_never_raise_nor_harm_their_neighbours(mutations, version):
    records = list(THREE_RECORDS[version])
    middle = bytearray(records[1])
    for place, value in mutations:
        middle[place] = value
    records[1] = bytes(middle)
    arrivals = classify_records(records)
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
