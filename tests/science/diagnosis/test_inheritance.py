import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.inheritance import find_inherited, is_due
from noisemon.times import DAY, HOUR
from tests.science.diagnosis.support import START_NS, Fault, Run, network_of


def judged(*faults):
    run = Run(faults, network_of(tick_ns=12 * HOUR)).measure(72)
    casebook = run.casebook()
    return run, casebook, find_inherited(casebook)


def test_old_faults_are_looked_for_ever_more_seldom_and_not_once_the_references_are_full():
    run = Run(network=network_of(tick_ns=DAY, reference_days=10))
    due_days = []
    for day in range(1, 16):
        if is_due(run.measure(24 * day).history):
            due_days.append(day)
            run.history.memory.judged_weight[:] = day
    assert due_days[0] <= 2
    assert due_days[-1] == 10
    assert len(due_days) < 10


def test_a_healthy_network_is_judged_and_left_alone():
    run, casebook, found = judged()
    assert len(found) == 6
    assert run.timeline.all_ongoing() == []
    assert casebook.incidents == {}
    assert not is_due(run.history)


def test_a_clock_that_was_always_wrong_is_corrected_once_however_often_it_is_judged():
    run, casebook, _ = judged(Fault((2,), error_s=2.0))
    casebook.remeasure()
    again = find_inherited(casebook)
    ((station, line),) = run.timeline.all_ongoing()
    assert (station, line.onset_ns, line.is_inherited) == (2, START_NS, True)
    assert line.value == pytest.approx(2, abs=0.15)
    assert again[2].error_s == pytest.approx(line.value)
    assert run.standing == [(2, Cause.CLOCK)]


def test_a_vertical_that_was_always_reversed_is_named():
    run, _, _ = judged(Fault((2,), sign=-1))
    assert run.standing == [(2, Cause.POLARITY)]
    assert run.incidents[2, Cause.POLARITY].probability > 0.95
