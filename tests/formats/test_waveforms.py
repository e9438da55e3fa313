from pathlib import Path

import numpy as np

from noisemon.formats import miniseed
from noisemon.formats.waveforms import Recording, index_file, spans_of
from noisemon.simulate.network import START_NS
from noisemon.times import DAY, SECOND
from tests.formats.support import CHANNEL, RECORDS, SAMPLES

WHOLE = (START_NS, START_NS + 150 * SECOND)


def saved(path, records):
    path.write_bytes(b"".join(records))
    return str(path)


def test_order_repeats_and_files_change_neither_samples_nor_signature(tmp_path):
    tidy = Recording(CHANNEL, [saved(tmp_path / "tidy", RECORDS)], *WHOLE)
    paths = [saved(tmp_path / "late", RECORDS[:2:-1]), saved(tmp_path / "early", RECORDS[:5])]
    untidy = Recording(CHANNEL, paths, *WHOLE)
    (run,) = untidy.read(*WHOLE).pieces
    assert np.array_equal(run.samples, SAMPLES)
    assert untidy.signature(*WHOLE) == tidy.signature(*WHOLE)


def test_a_missing_record_changes_the_signature_and_no_records_have_none(tmp_path):
    full = Recording(CHANNEL, [saved(tmp_path / "full", RECORDS)], *WHOLE)
    gappy = Recording(CHANNEL, [saved(tmp_path / "gappy", RECORDS[1:])], *WHOLE)
    assert full.signature(*WHOLE) != gappy.signature(*WHOLE)
    assert full.signature(0, SECOND) == b""


def test_a_span_is_cut_to_the_sample_and_an_unreadable_file_is_only_noted(tmp_path):
    paths = [str(tmp_path / "absent"), saved(tmp_path / "day", RECORDS)]
    recording = Recording(CHANNEL, paths, *WHOLE)
    (run,) = recording.read(START_NS + 30 * SECOND, START_NS + 40 * SECOND).pieces
    assert np.array_equal(run.samples, SAMPLES[600:800])
    assert len(recording.errors) == 1


def test_only_records_that_begin_in_the_span_are_given(tmp_path):
    recording = Recording(CHANNEL, [saved(tmp_path / "day", RECORDS)], *WHOLE)
    assert [record for _, record in recording.records(START_NS + 1, WHOLE[1])] == RECORDS[1:]


def test_a_file_whose_first_record_is_damaged_is_still_miniseed(tmp_path):
    saved(tmp_path / "day", [b"\xff" * 512, *RECORDS])
    assert len(index_file(tmp_path / "day").headers) == len(RECORDS)


def test_only_a_gap_of_over_a_day_begins_a_new_span():
    content = b""
    for day in (0, 1, 3):
        content += miniseed.pack(CHANNEL, SAMPLES[:10], 1.0, day * DAY)[0]
    spans = spans_of(Path("file"), miniseed.index_records(content))
    expected = [(0, DAY + 10 * SECOND), (3 * DAY, 3 * DAY + 10 * SECOND)]
    assert [(span.start_ns, span.end_ns) for span in spans] == expected
