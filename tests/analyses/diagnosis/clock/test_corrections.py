from noisemon.analyses.diagnosis import SEGMENTS, ClockSegment, SegmentKind
from noisemon.analyses.diagnosis.clock.corrections import publish
from noisemon.analyses.diagnosis.clock.state import TIMELINE
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.timeline import Segment
from tests.analyses.diagnosis.support import at


def published(project, **segment):
    project.table(SEGMENTS).put([ClockSegment(station="XX.A", onset=at(10), **segment)])
    publish(project)
    return project.results.corrections()


def test_a_drift_is_corrected_along_its_line_until_it_ends(project):
    corrections = published(
        project, kind=SegmentKind.DRIFT, end=at(58), offset_s=2.0, drift_s_per_day=0.5
    )
    assert [corrections.at("XX.A", at(h)).error_s for h in (9, 10, 34, 58)] == [0, 2, 2.5, 0]


def test_the_hours_around_a_step_that_is_not_dated_exactly_are_kept_out(project):
    corrections = published(project, kind=SegmentKind.STEP, onset_sigma_s=3600, offset_s=2.0)
    assert [corrections.at("XX.A", at(h)).sign for h in (8.5, 9.5, 10.5, 11.5)] == [1, 0, 0, 1]


def test_a_fault_that_may_be_the_partners_is_kept_out_and_not_corrected(project):
    assert published(project, kind=SegmentKind.UNATTRIBUTED).at("XX.A", at(20)) == (0, 0)


def test_a_fault_beyond_correction_is_kept_out_and_a_gain_or_the_medium_is_left_alone(project):
    causes = {"XX.A": Cause.POSITION, "XX.B": Cause.GAIN, "XX.C": Cause.MEDIUM}
    timeline = {code: [Segment(c, at(10), 3600, 6, end_ns=at(20))] for code, c in causes.items()}
    project.results.db.remember(TIMELINE, timeline)
    publish(project)
    corrections = project.results.corrections()
    assert [corrections.at("XX.A", at(h)).sign for h in (8.5, 9.5, 19.5, 20.5)] == [1, 0, 0, 1]
    assert corrections.at("XX.B", at(15)) == corrections.at("XX.C", at(15)) == (0, 1)
