import os

import pytest

from noisemon.formats import miniseed
from noisemon.formats.sds import SdsWriter, cut_torn_record, day_of, day_path
from noisemon.times import parse_time
from tests.formats.support import RECORDS, overwritten

STARTS_NS = miniseed.index_records(b"".join(RECORDS)).headers["start_ns"].tolist()


def items(*numbers):
    return [(STARTS_NS[k], RECORDS[k]) for k in numbers]


def test_a_path_names_its_channel_and_day():
    path = day_path("XX.A.00.BHZ", parse_time("2024-03-01T23:59"))
    assert path == "2024/XX/A/BHZ.D/XX.A.00.BHZ.D.2024.061"
    assert day_of(path) == parse_time("2024-03-01")
    assert day_of("XX.A.00.BHZ.D.9999.061") is None


def test_codes_cannot_steer_a_path():
    with pytest.raises(ValueError, match="cannot name a file"):
        day_path("XX.../../A..BHZ", 0)


def test_a_torn_last_record_is_cut_off(tmp_path):
    (tmp_path / "day").write_bytes(RECORDS[0] + RECORDS[1][:100])
    cut_torn_record(tmp_path / "day")
    assert (tmp_path / "day").read_bytes() == RECORDS[0]


def test_late_records_are_kept_and_repeats_are_not(tmp_path):
    writer = SdsWriter(tmp_path)
    assert writer.append("day", items(0, 2)) == [True, True]
    assert writer.append("day", items(1, 2, 1)) == [True, False, False]
    assert (tmp_path / "day").read_bytes() == RECORDS[0] + RECORDS[2] + RECORDS[1]


def test_another_servers_copy_of_a_record_is_a_repeat_even_after_a_restart(tmp_path):
    SdsWriter(tmp_path).append("day", items(0))
    renumbered = overwritten(RECORDS[0], 0, b"999999Q")
    assert SdsWriter(tmp_path).append("day", [(STARTS_NS[0], renumbered)]) == [False]


def test_a_write_that_fails_halfway_leaves_the_file_as_it_was(tmp_path, monkeypatch):
    writer = SdsWriter(tmp_path)
    writer.append("day", items(0))
    real_write = os.write

    def fill_the_disk(descriptor, content):
        real_write(descriptor, content[:100])
        raise OSError("no space left")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="no space"):
        patch.setattr(os, "write", fill_the_disk)
        writer.append("day", items(1))
    assert (tmp_path / "day").read_bytes() == RECORDS[0]
    assert writer.append("day", items(1)) == [True]
