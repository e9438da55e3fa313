from dataclasses import asdict

import pytest

from noisemon.formats.received import ReceivedRecord, RecordKind
from noisemon.formats.records import LOCKED
from noisemon.pipeline.ingest.statistics import StreamStatistics
from noisemon.times import ns


def counted(*starts_s, stream=None, flags=0):
    """Records of 10 s at 1 Hz, which all come at 100 s."""
    stream = stream or StreamStatistics("XX.A..LHZ")
    for start_s in starts_s:
        span_ns = (ns(start_s), ns(start_s + 10))
        stream.count(
            ReceivedRecord(RecordKind.DATA, stream.channel, *span_ns, 1.0, flags=flags), ns(100)
        )
    return stream


@pytest.mark.parametrize(
    ("step_s", "counts"),
    [(0.0001, (0, 0, 0)), (0.4, (1, 0, 0)), (-0.4, (1, 0, 0)), (0.6, (0, 1, 0)), (-0.6, (0, 0, 1))],
)
def test_half_a_sample_parts_tears_from_gaps_and_overlaps(step_s, counts):
    stream = counted(0, 10 + step_s)
    assert (stream.tears, stream.gaps, stream.overlaps) == counts
    assert stream.tear_s + stream.gap_s - stream.overlap_s == pytest.approx(step_s)


def test_a_late_record_fills_a_gap_and_leaves_the_latency_alone():
    stream = counted(0, 30, 10)
    assert (stream.late, stream.gap_s, stream.latency_s) == (1, 10, 60)


def test_a_clock_counts_as_unlocked_only_once_it_has_been_locked():
    stream = counted(0)
    assert stream.clock_locked is None
    assert counted(10, stream=stream, flags=LOCKED).clock_locked is True
    assert counted(20, stream=stream).clock_locked is False


def test_each_count_is_stored_under_its_own_name():
    stream = StreamStatistics(*range(20))
    assert stream.to_row()._asdict() == asdict(stream)
    assert StreamStatistics.from_row(stream.to_row()) == stream
