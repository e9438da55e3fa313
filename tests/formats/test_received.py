import io

import pytest
from obspy import read

from noisemon.formats import miniseed
from noisemon.formats.received import ReceivedRecord, RecordKind, as_version_2, classify_records
from noisemon.formats.records import LOCKED
from noisemon.simulate.network import START_NS
from noisemon.times import SECOND
from tests.formats.support import CHANNEL, RECORDS, SAMPLES, overwritten, with_flipped_bit


def test_a_sound_record_gives_its_timing():
    (record,) = miniseed.pack(CHANNEL, SAMPLES[:100], 20.0, START_NS, quality=90, flags=LOCKED)
    expected = ReceivedRecord(
        RecordKind.DATA, CHANNEL, START_NS, START_NS + 5 * SECOND, 20.0, 90, LOCKED
    )
    assert classify_records([record]) == [expected]


def test_only_the_record_that_fails_its_integrity_check_is_set_aside():
    records = list(RECORDS)
    records[3] = with_flipped_bit(records[3])
    assert [k for k, each in enumerate(classify_records(records)) if each.kind != "data"] == [3]


def test_a_record_without_samples_is_empty_and_other_bytes_are_corrupt():
    no_samples = overwritten(RECORDS[0], 30, bytes(2))
    expected = [ReceivedRecord(RecordKind.EMPTY, CHANNEL), ReceivedRecord(RecordKind.CORRUPT)]
    assert classify_records([no_samples, b"x" * 512]) == expected


@pytest.mark.parametrize(
    "codes", [b"../..  BHZXX", b"A    /.BHZXX", b"A      ../XX", b"A      BHZ/."]
)
def test_codes_that_could_steer_a_path_are_corrupt(codes):
    assert classify_records([overwritten(RECORDS[0], 8, codes)])[0].kind == "corrupt"


def test_miniseed_3_keeps_its_samples_and_timing_as_miniseed_2():
    (record,) = miniseed.pack("XX.A..BHZ", SAMPLES, 20.0, START_NS + 1000, 8192, 3, 70, LOCKED)
    older = as_version_2(record)
    (trace,) = read(io.BytesIO(older))
    assert (trace.stats.starttime.ns, trace.data.tolist()) == (START_NS + 1000, SAMPLES.tolist())
    assert miniseed.index_records(older).headers[["quality", "flags"]][0].tolist() == (70, LOCKED)
