import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.incident import PATIENCE_H, Incident, Sign, Stage
from noisemon.times import DAY

FAULTY, HEALTHY, UNDECIDED = Sign.FAULTY, Sign.HEALTHY, Sign.UNDECIDED


def after(stage, *signs, every_ns=DAY, has_waited=True):
    incident = Incident(Cause.CLOCK, 0, stage, 0)
    for i, sign in enumerate(signs, start=1):
        incident.note(sign, i * every_ns, has_waited)
    return incident


def test_a_suspicion_is_confirmed_only_later_and_with_enough_data():
    assert after(Stage.SUSPECTED, FAULTY, every_ns=0).stage is Stage.SUSPECTED
    assert after(Stage.SUSPECTED, FAULTY, has_waited=False).stage is Stage.SUSPECTED
    assert after(Stage.SUSPECTED, FAULTY).stage is Stage.CONFIRMED


@pytest.mark.parametrize("sign", [HEALTHY, UNDECIDED])
def test_a_suspicion_needs_unbroken_support(sign):
    assert after(Stage.SUSPECTED, sign, FAULTY).stage is Stage.DISMISSED


def test_no_length_of_silence_ends_a_fault():
    assert after(Stage.CONFIRMED, *[UNDECIDED] * 100).stage is Stage.CONFIRMED
    assert after(Stage.CONFIRMED, HEALTHY, *[UNDECIDED] * 100).stands


def test_a_fault_closes_on_health_that_lasts_and_stays_closed():
    assert after(Stage.CONFIRMED, HEALTHY, HEALTHY, every_ns=1).stands
    closed = after(Stage.CONFIRMED, HEALTHY, HEALTHY, FAULTY)
    assert (closed.stage, closed.since_ns) == (Stage.CLOSED, 2 * DAY)
    assert closed.is_over
    assert not closed.stands


def test_a_relapse_begins_the_recovery_afresh():
    assert after(Stage.CONFIRMED, HEALTHY, FAULTY, HEALTHY).stage is Stage.RECOVERING


def test_every_fault_says_how_much_data_it_needs():
    assert set(PATIENCE_H) == {cause for cause in Cause if cause.is_fault}
