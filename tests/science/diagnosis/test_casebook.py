import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Question
from noisemon.science.diagnosis.incident import Stage
from noisemon.science.diagnosis.timeline import Segment
from tests.science.diagnosis.support import Fault, Run, after_health, at_hour, hour_of


def with_changes(cause, *values):
    """A casebook at hour 10, in which station 2 has changed by each value, at hours 1, 2, ..."""
    casebook = Run().measure(10, start_h=9).casebook()
    for hour, value in enumerate(values, start=1):
        casebook.add(2, Segment(cause, at_hour(hour), 0.0, value))
    return casebook


def course(casebook):
    return [
        (hour_of(each.onset_ns), each.end_ns and hour_of(each.end_ns), each.value)
        for each in casebook.history.timeline.segments[2]
    ]


def test_a_second_step_adds_to_the_first_and_both_are_one_incident():
    casebook = with_changes(Cause.CLOCK, 1.0, -2.5)
    assert course(casebook) == [(1, 2, 1.0), (2, None, -1.5)]
    casebook.follow_timeline()
    ((station, incident),) = casebook.standing()
    assert (station, incident.onset_ns, incident.noticed_ns) == (2, at_hour(1), at_hour(10))


@pytest.mark.parametrize(("cause", "values"), [(Cause.POLARITY, (-1, -1)), (Cause.GAIN, (6, -5.6))])
def test_a_second_reversal_or_the_opposite_gain_is_a_repair(cause, values):
    assert course(with_changes(cause, *values)) == [(1, 2, values[0])]


def test_the_size_of_a_fault_that_is_not_corrected_replaces_the_earlier_one():
    assert course(with_changes(Cause.POSITION, 5, 6))[-1] == (2, None, 6)


def test_a_clock_under_the_threshold_is_followed_but_not_noticed():
    casebook = with_changes(Cause.CLOCK, 0.17)
    casebook.follow_timeline()
    assert casebook.incidents[2, Cause.CLOCK].noticed_ns is None


def test_a_change_of_the_medium_is_no_incident():
    casebook = with_changes(Cause.MEDIUM, -0.02)
    casebook.follow_timeline()
    assert casebook.incidents == {}


def test_an_incident_recovers_when_its_segment_ends_and_a_later_fault_is_a_new_one():
    casebook = with_changes(Cause.POLARITY, -1)
    casebook.follow_timeline()
    casebook.history.timeline.end(2, Cause.POLARITY, at_hour(5), 0.0)
    casebook.follow_timeline()
    first = casebook.incidents[2, Cause.POLARITY]
    assert first.stage is Stage.RECOVERING
    assert casebook.opened(2, Cause.POLARITY, at_hour(9)) is first
    first.enter(Stage.CLOSED, casebook.now_ns)
    assert casebook.opened(2, Cause.POLARITY, at_hour(9)).stage is Stage.SUSPECTED


def test_a_step_with_a_reversal_enters_the_timeline_as_both_and_restores_the_matches():
    run = after_health(48, Fault((2,), 50, error_s=1.0, sign=-1)).measure(58)
    layout = run.history.layout
    verdict = run.examiner().examine(Question(2, run.tick_at(50)), layout.mask([]))
    casebook = run.casebook()
    casebook.accept(2, verdict)
    casebook.remeasure()
    assert {each.cause for _, each in run.timeline.all_ongoing()} == {Cause.CLOCK, Cause.POLARITY}
    assert (casebook.changed, casebook.unmeasured, casebook.remeasured) == ({2}, set(), True)
    match = run.history.memory.match[layout.pairs_of(2), -8:].sum()
    assert match.real > 5 * abs(match.imag)
