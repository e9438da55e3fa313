"""Each rule of the scoring, on made-up alerts."""

from dataclasses import replace

import pytest

from benchmarks.drill.faults import Fault, Kind
from benchmarks.drill.scoring import Alert, Findings, Segment, score

HOUR_S = 3600
DAY_S = 86_400
ONSET_S = 14 * DAY_S

STEP = Fault(station="XX.A", kinds=(Kind.CLOCK_ERROR,), allowed_h=24, onset_s=ONSET_S, offset_s=2.0)
MENDED_STEP = replace(STEP, end_s=ONSET_S + 50 * HOUR_S)
TIMELINE = Segment("XX.A", ONSET_S, offset_s=2.0)


def alert(kind="clock_error", station="XX.A", after_h=5, cleared_h=None):
    cleared_s = None if cleared_h is None else ONSET_S + cleared_h * HOUR_S
    return Alert(kind, station, ONSET_S + after_h * HOUR_S, cleared_s)


def scored(fault, *alerts, segments=(TIMELINE,)):
    return score([fault], Findings(alerts, segments))


def test_one_timely_alert_and_a_true_timeline_are_right():
    result = scored(STEP, alert())
    assert result.is_right
    assert result.delays_h == [5]


def test_a_fault_without_an_alert_is_missed_but_gives_no_wrong_alert():
    result = scored(STEP)
    assert not result.is_right
    assert result.shortcomings == ["XX.A was not named"]
    assert not result.wrong_alerts


def test_an_alert_may_take_the_hours_allowed_and_no_more():
    assert scored(STEP, alert(after_h=24)).is_right
    late = scored(STEP, alert(after_h=24.5))
    assert late.shortcomings == ["XX.A was named after 24.5 h, with 24 h allowed"]


@pytest.mark.parametrize(
    "other", [alert(after_h=-1), alert(kind="polarity"), alert(station="XX.B"), alert(station=None)]
)
def test_an_alert_that_is_early_or_of_another_kind_or_station_is_wrong(other):
    result = scored(STEP, other)
    assert result.shortcomings == ["XX.A was not named"]
    assert result.wrong_alerts == [other]


def test_a_wrong_alert_spoils_a_scenario_whose_fault_was_found():
    assert not scored(STEP, alert(), alert(kind="orientation")).is_right


def test_a_second_alert_for_one_fault_is_a_shortcoming():
    result = scored(STEP, alert(cleared_h=10), alert(after_h=30))
    assert result.shortcomings == ["XX.A had 2 alerts"]


@pytest.mark.parametrize(
    ("fault", "cleared_h", "shortcomings"),
    [
        (STEP, 100, ["XX.A was cleared while still wrong"]),
        (MENDED_STEP, 40, ["XX.A was cleared while still wrong"]),
        (MENDED_STEP, 55, []),
        (MENDED_STEP, None, ["XX.A was never cleared"]),
    ],
)
def test_a_clock_alert_must_outlast_its_fault_and_then_clear(fault, cleared_h, shortcomings):
    assert scored(fault, alert(cleared_h=cleared_h)).shortcomings == shortcomings


@pytest.mark.parametrize(
    ("segment", "is_right"),
    [
        (replace(TIMELINE, offset_s=2.19), True),
        (replace(TIMELINE, offset_s=2.21), False),
        (replace(TIMELINE, offset_s=1.79), False),
        (replace(TIMELINE, offset_s=-2.0), False),
        (replace(TIMELINE, offset_s=float("nan")), False),
        (replace(TIMELINE, station="XX.B"), False),
        (replace(TIMELINE, end_s=24.9 * DAY_S), False),
        (replace(TIMELINE, end_s=25.1 * DAY_S), True),
    ],
)
def test_the_timeline_must_be_true_to_a_fifth_of_a_second_on_day_25(segment, is_right):
    assert scored(STEP, alert(), segments=[segment]).is_right == is_right


def test_a_drift_is_judged_by_the_error_that_it_has_reached():
    fault = replace(STEP, offset_s=0.0, drift=0.5 / DAY_S)
    true = Segment("XX.A", 20 * DAY_S, offset_s=3.0, drift_s_per_day=0.5)
    assert scored(fault, alert(), segments=[true]).is_right
    short = scored(fault, alert(), segments=[replace(true, drift_s_per_day=0.4)])
    assert short.shortcomings == ["XX.A has a timeline that is -0.50 s off"]


def test_every_faulty_station_must_be_named():
    faults = [STEP, replace(STEP, station="XX.B")]
    assert score(faults, Findings([alert()], [TIMELINE])).shortcomings == ["XX.B was not named"]


@pytest.mark.parametrize("kind", ["position", "unexplained_change"])
def test_any_of_a_faults_kinds_names_it(kind):
    fault = replace(STEP, kinds=(Kind.POSITION, Kind.UNEXPLAINED_CHANGE))
    assert scored(fault, alert(kind), segments=[]).is_right


def test_a_change_of_the_whole_network_calls_for_one_alert():
    fault = replace(STEP, station=None, kinds=(Kind.VELOCITY_CHANGE,))
    assert scored(fault, alert("velocity_change", None)).is_right
    each = scored(fault, alert("velocity_change", "XX.A"), alert("velocity_change", "XX.B"))
    assert each.shortcomings == ["the network had 2 alerts"]


def test_noise_alerts_are_counted_and_alerts_on_the_data_flow_are_ignored():
    result = score([], Findings([alert("noise_level"), alert("onl_change"), alert("no_data")]))
    assert result.is_right
    assert result.noise_alert_count == 2


def test_planted_noise_needs_an_alert_and_may_have_several():
    fault = replace(STEP, kinds=(Kind.NOISE_LEVEL,))
    assert not scored(fault).is_right
    assert scored(fault, alert("noise_level"), alert("noise_level", after_h=90)).is_right
