import numpy as np

from noisemon.formats.records import HEADER, RecordIndex, ends_ns


def test_a_record_ends_when_its_next_sample_is_due():
    headers = np.zeros(2, HEADER)
    headers["start_ns"] = [0, 7]
    headers["samples"] = [100, 2]
    headers["rate_hz"] = [20, 3]
    assert ends_ns(headers).tolist() == [5_000_000_000, 666_666_667 + 7]


def test_an_index_gives_each_channel_its_own_headers():
    headers = np.zeros(3, HEADER)
    headers["channel"] = [1, 0, 1]
    headers["offset"] = [0, 512, 1024]
    index = RecordIndex(["XX.A..BHZ", "XX.B..BHZ"], headers, 1536)
    assert index.of("XX.B..BHZ")["offset"].tolist() == [0, 1024]
    assert len(index.of("XX.C..BHZ")) == 0
