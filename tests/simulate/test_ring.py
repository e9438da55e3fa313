import pytest

from noisemon.errors import InputError
from noisemon.simulate.ring import Ring


def test_the_records_of_several_files_are_released_as_they_were_completed(minute_records, tmp_path):
    (tmp_path / "a").write_bytes(b"".join(minute_records[0::2]))
    (tmp_path / "b").write_bytes(b"".join(minute_records[1::2]))
    (tmp_path / "notes.txt").write_text("no waveforms")
    ring = Ring.of_files(tmp_path)
    assert ring.channels == ["XX.A..LHZ", "XX.B.00.LHN"]
    assert ring.read(ring.packets) == minute_records
    assert ring.read(ring.packets[[5, 2, 3]]) == [minute_records[k] for k in (5, 2, 3)]


def test_a_folder_without_waveforms_is_refused(tmp_path):
    with pytest.raises(InputError, match="no waveforms to replay"):
        Ring.of_files(tmp_path)


def test_a_damaged_record_passes_for_the_one_before_it(minute_records):
    records = [*minute_records[:2], b"damaged"]
    ring = Ring.of_records(records)
    described = ring.packets[["channel", "start_ns", "end_ns"]]
    assert described[2] == described[1]
    assert ring.read(ring.packets) == records
