"""From the first suspicion to the end, for the faults that begin at a known hour."""

import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.times import HOUR
from tests.science.diagnosis.support import (
    SHORT_PERIODS,
    SIX_KM,
    Fault,
    Run,
    after_health,
    grid_km,
    network_of,
)

ALL = tuple(range(6))


def test_one_wild_hour_raises_no_alert():
    run = after_health(48, Fault((2,), 50, 51, error_s=1.5)).until(57)
    assert run.alerts == []


def test_two_stations_that_are_reversed_together_and_mended_have_one_alert_each():
    run = after_health(48, Fault((1, 2), 50, 57, sign=-1)).until(66)
    assert run.alerted == [(1, Cause.POLARITY), (2, Cause.POLARITY)]
    assert run.spans(1) == run.spans(2) == [(50, 57)]
    assert run.standing == []


def test_a_gain_that_is_restored_ends_its_incident():
    run = after_health(96, Fault((2,), 102, 138, gain_db=-12), tick_h=6).until(162)
    assert run.alerted == [(2, Cause.GAIN)]
    assert run.spans(2) == [(102, 138)]
    assert run.standing == []


@pytest.mark.parametrize(
    ("stations", "fault", "cause"),
    [
        ((2,), {"corner_s": 5.0}, Cause.RESPONSE),
        ((2,), {"deaf": True}, Cause.UNEXPLAINED),
        ((0, 3), {"exchanged": True}, Cause.EXCHANGE),
    ],
)
def test_a_station_is_kept_out_while_it_is_spoilt_and_readmitted_after(stations, fault, cause):
    run = after_health(96, Fault(stations, 102, 144, **fault), tick_h=6).until(180)
    assert run.alerted == [(station, cause) for station in stations]
    ((onset_h, end_h),) = run.spans(stations[0])
    assert onset_h == 102
    assert 144 <= end_h <= 168
    assert run.standing == []


def test_a_jump_beyond_the_lags_and_its_repair_are_found_in_the_records():
    run = after_health(96, Fault((2,), 102, 132, error_s=300.0), tick_h=6).until(168)
    assert run.alerted == [(2, Cause.CLOCK)]
    assert run.misfit_s(99, 105, 129, 135, 165) < 0.2
    assert run.standing == []


def test_a_slower_medium_is_followed_without_an_alert():
    run = after_health(48, Fault(ALL, 50, dvv=-0.03)).until(58)
    assert run.alerts == []
    changes = [each.value for _, each in run.timeline.all_ongoing() if each.cause is Cause.MEDIUM]
    assert changes == pytest.approx([-0.03] * 6, rel=0.2)


def test_a_change_that_comes_with_new_metadata_renews_the_references_without_an_alert():
    run = after_health(48, Fault((2,), 50, gain_db=-20)).until(51)
    run.history.memory.revised_tick[2] = run.history.now
    run.until(62)
    assert run.alerts == []
    assert run.history.memory.first_tick[2] > run.tick_at(50)


@pytest.mark.parametrize("error_s", [1.0, 18.0])
def test_a_contiguous_third_of_a_grid_that_steps_together_is_named(error_s):
    west = tuple(range(8))
    network = network_of(grid_km(6, 4), neighbours=5)
    run = Run([Fault(west, 16, error_s=error_s)], network).measure(15).until(22)
    assert run.alerted == [(station, Cause.CLOCK) for station in west]
    assert run.misfit_s(14, 21) < 0.25


def test_a_lone_pair_is_alerted_without_saying_which_clock_is_wrong():
    run = Run([Fault((1,), 30, error_s=1.0)], network_of(SIX_KM[:2]), signal=5).until(42)
    ((station, cause),) = run.alerted
    assert cause is Cause.CLOCK
    assert run.incidents[station, cause].others == [1 - station]


def test_at_short_periods_a_step_under_the_threshold_is_followed_without_an_alert():
    network = network_of(SIX_KM / 70, SHORT_PERIODS, tick_ns=6 * HOUR)
    run = Run([Fault((2,), 78, error_s=0.1)], network).measure(72).until(108)
    assert run.alerts == []
    assert run.spans(2) == [(78, None)]
    assert run.misfit_s(105) < 0.01


def test_three_faults_of_one_field_day_each_get_their_own_cause():
    faults = (
        Fault((0,), 102, error_s=1.0),
        Fault((2,), 102, error_s=-2.0),
        Fault((4,), 102, sign=-1),
    )
    run = after_health(96, *faults, tick_h=6).until(120)
    assert sorted(run.alerted) == [(0, Cause.CLOCK), (2, Cause.CLOCK), (4, Cause.POLARITY)]
    assert run.misfit_s(117) < 0.15


def test_trust_in_a_clock_does_not_put_its_stations_reversal_on_all_the_others():
    run = after_health(96, Fault((2,), 102, sign=-1), tick_h=6)
    run.told(trusted=run.history.layout.mask([2])).until(114)
    assert run.alerted == [(2, Cause.POLARITY)]
