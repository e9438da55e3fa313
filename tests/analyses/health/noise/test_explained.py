"""The noise rule at a station whose gain is off by 12 dB from hour 36."""

import pytest

from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.analyses.health.noise.rule import watch_noise
from tests.analyses.health.planted import (
    clear_alerts,
    put_levels,
    raise_alert,
    run_hourly,
    steady_levels,
)
from tests.analyses.health.support import at, hours_of, summary

CHANGE = ("response_change", "XX.S01")


def with_gain(hours):
    levels_db = steady_levels(4, hours)
    levels_db[0, 36:] += 12
    return levels_db


def alerts_after_change(project, levels_db, last_hour, kind="response_change"):
    put_levels(project, levels_db)
    run_hourly(project, watch_noise, 36, first_hour=36)
    raise_alert(project, "clock", kind, "XX.S01", onset_h=36)
    return run_hourly(project, watch_noise, last_hour, first_hour=40)


def test_neither_a_long_change_of_gain_nor_its_repair_is_a_noise_alert(make_project):
    project = make_project(noise={"baseline_days": 2})
    levels_db = steady_levels(4, 140)
    # The end of a fall would be too loud for a baseline that had learnt it.
    levels_db[0, 36:110] -= 12
    alerts_after_change(project, levels_db, 111)
    clear_alerts(project, "clock", 111)
    assert summary(run_hourly(project, watch_noise, 140, first_hour=112)) == [CHANGE]


def test_noise_that_comes_later_or_elsewhere_is_still_an_alert(project):
    levels_db = with_gain(84)
    levels_db[0, 66:74, 3] += 15
    levels_db[1, 50:, 3] += 15
    alerts = alerts_after_change(project, levels_db, 84)
    raised = [(alert["station"], hours_of(alert["raised"])) for alert in alerts[1:]]
    assert raised == [("XX.S02", 55), ("XX.S01", 71)]
    assert alerts[-1]["cleared"]


@pytest.mark.parametrize("kind", ["position", "unexplained_change"])
def test_other_diagnoses_hold_nothing_back(project, kind):
    alerts = alerts_after_change(project, with_gain(42), 42, kind)
    assert ("noise_level", "XX.S01") in summary(alerts)


def test_a_noise_alert_that_came_first_goes_on(project):
    put_levels(project, with_gain(50))
    run_hourly(project, watch_noise, 42, first_hour=40)
    change = Finding("response_change", "XX.S01", at(36), 12.0, "")
    update_alerts(project, "clock", at(43), [change])
    noise, _ = run_hourly(project, watch_noise, 50, first_hour=43)
    assert (noise["kind"], noise["cleared"]) == ("noise_level", None)
