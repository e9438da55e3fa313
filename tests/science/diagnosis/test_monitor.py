"""Whole courses of clocks, and networks whose data or settings change under the diagnosis."""

import numpy as np
import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.times import HOUR
from tests.science.diagnosis.support import SIX_KM, Fault, Run, after_health, network_of

ALL = tuple(range(6))
DAY_H = 24


def six_hourly(places_km, *faults):
    """A network that has had three days of data."""
    return Run(faults, network_of(places_km, tick_ns=6 * HOUR)).measure(72)


@pytest.mark.parametrize(("hours", "tick_h"), [(48, 1), (96, 6), (240, 24)])
def test_a_healthy_network_has_no_alert_and_no_correction(hours, tick_h):
    run = after_health(hours, tick_h=tick_h)
    assert run.alerts == []
    assert not any(run.timeline.segments.values())


def test_a_step_a_second_step_and_a_repair_within_a_day_are_one_incident():
    faults = Fault((2,), 50, 64, error_s=1.0), Fault((2,), 57, 64, error_s=-2.5)
    run = after_health(48, *faults).until(75)
    assert run.alerted == [(2, Cause.CLOCK)]
    assert run.alerts[0].hour <= 55
    assert run.spans(2) == [(50, 57), (57, 64)]
    assert run.misfit_s(49, 53, 60, 70) < 0.15
    assert run.standing == []


def test_a_fault_that_is_older_than_the_history_keeps_its_onset_and_can_be_mended():
    fault = Fault((2,), 12 * DAY_H, 46 * DAY_H, error_s=1.0)
    run = after_health(240, fault, tick_h=24).until(50 * DAY_H)
    assert run.alerted == [(2, Cause.CLOCK)]
    assert run.spans(2) == [(12 * DAY_H, 46 * DAY_H)]
    assert run.misfit_s(30 * DAY_H) < 0.05
    assert run.standing == []


def test_a_drift_that_changes_its_rate_after_five_weeks_is_followed_throughout():
    first = Fault((2,), 12 * DAY_H, drift_s_per_day=0.05)
    second = Fault((2,), 47 * DAY_H, drift_s_per_day=-0.1)
    run = after_health(240, first, second, tick_h=24).until(60 * DAY_H)
    assert run.alerted == [(2, Cause.CLOCK)]
    assert run.misfit_s(*range(12, 60 * DAY_H, DAY_H)) < 0.15


def test_a_slow_drift_after_the_reference_is_full_is_alerted_near_the_threshold():
    fault = Fault((2,), 12 * DAY_H, drift_s_per_day=0.015)
    run = after_health(240, fault, tick_h=24).told(reference_days=10).until(34 * DAY_H)
    (alert,) = run.alerts
    assert (alert.station, alert.cause) == (2, Cause.CLOCK)
    assert 0.15 < fault.error_at(alert.hour) < 0.32


def test_an_error_from_the_start_that_is_mended_is_no_new_fault():
    run = six_hourly(SIX_KM, Fault((2,), stop_h=108, error_s=2.0)).until(138)
    assert run.alerted == [(2, Cause.CLOCK)]
    assert run.misfit_s(3, 105, 111, 135) < 0.15
    assert run.standing == []


@pytest.mark.parametrize("back_h", [150, 500])
def test_a_step_during_an_outage_of_all_stations_is_dated_to_their_return(back_h):
    faults = Fault(ALL, 48, back_h, absent=True), Fault((2,), 100, error_s=1.0)
    run = after_health(48, *faults).until(back_h + 8, start_h=back_h)
    assert run.alerted == [(2, Cause.CLOCK)]
    assert run.spans(2) == [(back_h, None)]


def test_a_step_in_late_data_is_dated_to_when_it_happened():
    step = Fault((2,), 52, error_s=1.0)
    run = after_health(48, step, Fault((2,), 49, 58, absent=True)).until(58)
    run.history.recordings = after_health(48, step).world
    for hour in range(49, 58):
        run.history.absorb_late(run.tick_at(hour))
    assert run.until(62).spans(2) == [(52, None)]


def test_stations_that_join_late_have_no_data_or_have_no_pairs_disturb_nothing():
    faults = (
        Fault((0,), absent=True),
        Fault((2,), stop_h=78, absent=True),
        Fault((2,), 126, error_s=1.0),
    )
    run = six_hourly(np.vstack([SIX_KM, (2000, 0)]), *faults).until(144)
    assert run.alerted == [(2, Cause.CLOCK)]
    assert run.misfit_s(100, 141) < 0.15


def test_disconnected_parts_are_each_diagnosed():
    places_km = np.vstack([SIX_KM[:3], SIX_KM[:4] + np.array([900, 0])])
    run = six_hourly(places_km, Fault((0,), 78, error_s=1.0), Fault((5,), 78, sign=-1)).until(96)
    assert run.alerted == [(0, Cause.CLOCK), (5, Cause.POLARITY)]


@pytest.mark.parametrize(("stepped", "trusted"), [((0, 1), 3), ((2, 3), 0)])
def test_half_of_four_stations_are_not_blamed_until_one_comes_to_be_trusted(stepped, trusted):
    run = six_hourly(SIX_KM[:4], Fault(stepped, 78, error_s=1.0)).until(90)
    assert [each.attributed for _, each in run.timeline.all_ongoing()] == [False, False]
    run.told(trusted=run.history.layout.mask([trusted])).until(102)
    assert run.standing == [(station, Cause.CLOCK) for station in stepped]
    assert [each.attributed for _, each in run.timeline.all_ongoing()] == [True, True]
    assert run.misfit_s(75, 99) < 0.15


def test_a_moved_station_is_named_and_its_new_coordinates_end_the_matter():
    run = after_health(96, Fault((2,), 102, move_km=(4.0, 3.0)), tick_h=6).until(144)
    assert run.alerted == [(2, Cause.POSITION)]
    assert run.timeline.ongoing(2, Cause.POSITION).value == pytest.approx(5, abs=1)
    assert run.incidents[2, Cause.POSITION].azimuth_deg == pytest.approx(53, abs=10)

    places_km = SIX_KM.copy()
    places_km[2] += (4.0, 3.0)
    surveyed = network_of(places_km)
    run.told(lat=surveyed.lat, lon=surveyed.lon, layout=surveyed.layout).until(192)
    assert run.alerted == [(2, Cause.POSITION)]
    assert run.standing == []


def test_an_error_from_the_start_is_right_though_the_data_begin_at_noon():
    run = six_hourly(SIX_KM, Fault(ALL, stop_h=12, absent=True), Fault((2,), error_s=2.0))
    assert run.until(114).spans(2) == [(12, None)]
    assert run.misfit_s(15, 111) < 0.15


def test_a_fault_of_half_a_day_outlasts_the_ring_and_a_later_fault():
    faults = Fault((2,), 102, 114, error_s=1.5), Fault((2,), 198, error_s=-1.0)
    run = after_health(96, *faults, tick_h=6).until(222)
    assert run.alerted == [(2, Cause.CLOCK)] * 2
    assert run.spans(2) == [(102, 114), (198, None)]
    assert run.misfit_s(108, 150, 219) < 0.15


def test_a_fast_drift_from_the_first_hour_is_one_alert():
    run = Run([Fault((2,), drift_s_per_day=2.0)]).until(42)
    assert run.alerted == [(2, Cause.CLOCK)]
    assert run.misfit_s(1, 20, 41) < 0.2
