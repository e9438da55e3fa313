from noisemon.analyses.diagnosis import (
    CLOCK_VERDICTS,
    SEGMENTS,
    ClockSegment,
    ClockVerdict,
    SegmentKind,
    segments_of,
)


def test_a_verdict_is_stored_without_the_fields_that_it_lacks():
    stored = '{"XX.A": {"error_s": 0.5, "sigma_s": 0.1}, "XX.B": {"reason": "no data"}}'
    verdicts = {"XX.A": ClockVerdict(0.5, 0.1), "XX.B": ClockVerdict(reason="no data")}
    assert CLOCK_VERDICTS.from_json(stored) == verdicts
    assert CLOCK_VERDICTS.to_json(verdicts) == stored


def test_a_station_gets_its_own_segments_oldest_first(project):
    later = ClockSegment("XX.A", SegmentKind.REVERSAL, onset=20, reversed=True)
    earlier = ClockSegment("XX.A", SegmentKind.STEP, onset=10, end=15, offset_s=1.0)
    project.table(SEGMENTS).put([later, earlier, ClockSegment("XX.B", SegmentKind.STEP, onset=5)])
    assert segments_of(project, "XX.A") == [earlier, later]
