import numpy as np
import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.timeline import Segment, Timeline, first_of_run
from noisemon.times import DAY


def segment(onset_day, end_day=None, value=1.0, cause=Cause.CLOCK, **more):
    end_ns = None if end_day is None else end_day * DAY
    return Segment(cause, onset_day * DAY, 60.0, value, end_ns=end_ns, **more)


def days(*numbers):
    return (np.array(numbers) * DAY).astype(np.int64)


def spans(timeline, cause=Cause.CLOCK):
    return [(each.onset_ns, each.end_ns) for each in timeline.of(0, cause)]


def test_a_segment_holds_from_its_onset_up_to_but_not_at_its_end():
    timeline = Timeline(1, {0: [segment(2, 4, drift_s_per_day=0.5)]})
    assert timeline.errors_s(0, days(1.9, 2, 3, 4)).tolist() == [0, 1, 1.5, 0]


def test_each_cause_bears_on_its_own_part_of_the_belief():
    causes = [Cause.CLOCK, Cause.POLARITY, Cause.MEDIUM, Cause.GAIN, Cause.POSITION]
    timeline = Timeline(5, {i: [segment(0, None, 3, cause)] for i, cause in enumerate(causes)})
    belief = timeline.believed(days(1))
    assert belief.error_s.ravel().tolist() == [3, 0, 0, 0, 0]
    assert belief.sign.ravel().tolist() == [1, -1, 1, 1, 1]
    assert belief.dvv.ravel().tolist() == [0, 0, 3, 0, 0]
    assert belief.gain_db.ravel().tolist() == [0, 0, 0, 3, 0]
    assert belief.kept_out.ravel().tolist() == [False, False, False, False, True]


def test_a_new_segment_cuts_short_or_replaces_only_those_of_its_cause():
    gain = segment(1, cause=Cause.GAIN)
    timeline = Timeline(1, {0: [segment(0, 5), gain, segment(5)]})
    timeline.begin(0, segment(3, value=2))
    assert spans(timeline) == [(0, 3 * DAY), (3 * DAY, None)]
    assert timeline.all_ongoing() == [(0, gain), (0, segment(3, value=2))]


def test_a_fault_that_ends_before_it_began_never_was():
    timeline = Timeline(1, {0: [segment(5)]})
    timeline.end(0, Cause.CLOCK, 4 * DAY, 0.0)
    assert timeline.of(0, Cause.CLOCK) == []
    assert timeline.ongoing(0, Cause.CLOCK) is None


def test_a_timeline_made_from_another_does_not_follow_it():
    timeline = Timeline(1, {0: [segment(1)]})
    before = Timeline(1, timeline.segments)
    timeline.end(0, Cause.CLOCK, 2 * DAY, 0.0)
    assert spans(before) == [(DAY, None)]


def test_the_start_of_the_data_is_no_break_of_the_clock():
    inherited = Segment(Cause.CLOCK, 0, None, 1.0, end_ns=2 * DAY)
    timeline = Timeline(1, {0: [inherited, segment(2, 3), segment(5)]})
    assert timeline.clock_breaks_ns(0) == [2 * DAY, 3 * DAY, 5 * DAY]


def test_an_error_from_the_start_adds_to_faulty_and_to_healthy_times_alike():
    timeline = Timeline(1, {0: [segment(2, 4)]})
    timeline.add_throughout(0, 0, error_s=0.5, sigma_s=0.1)
    assert timeline.errors_s(0, days(1, 3, 9)) == pytest.approx([0.5, 1.5, 0.5])
    assert [each.is_inherited for each in timeline.of(0, Cause.CLOCK)] == [True, False, False]


def test_a_reversal_from_the_start_makes_a_later_one_its_repair():
    timeline = Timeline(1, {0: [segment(2, cause=Cause.POLARITY)]})
    timeline.reverse_throughout(0, 0)
    assert spans(timeline, Cause.POLARITY) == [(0, 2 * DAY)]


def test_a_run_reaches_back_to_the_last_gap():
    segments = [segment(0, 1), segment(2, 3), segment(3, 4), segment(4)]
    assert first_of_run(segments) is segments[1]


def test_what_is_as_old_as_the_data_holds_before_their_first_tick_too():
    timeline = Timeline(1, {0: [Segment(Cause.CLOCK, DAY // 2, None, 2.0)]})
    assert timeline.errors_s(0, days(0, 1)).tolist() == [2, 2]
