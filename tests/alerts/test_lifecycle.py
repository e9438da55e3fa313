from noisemon.alerts.history import raised_alerts
from noisemon.alerts.lifecycle import (
    Finding,
    SharedCause,
    drop_pending,
    firing_stations,
    open_alerts,
    update_alerts,
)
from noisemon.times import HOUR
from tests.alerts.support import ONSET, find, project_with


def hour_of(time_ns):
    return None if time_ns is None else (time_ns - ONSET) // HOUR


def history(tmp_path, pattern, **waits):
    """Hours raised and cleared, where the rule finds the fault in the hours marked x.

    In those marked ?, it cannot judge.
    """
    project = project_with(tmp_path)
    for hours, mark in enumerate(pattern):
        judged = [] if mark == "?" else None
        stations = ["XX.A"] if mark == "x" else []
        find(project, *stations, hours=hours, judged=judged, **waits)
    return [[hour_of(alert.raised), hour_of(alert.cleared)] for alert in raised_alerts(project)]


def test_an_alert_is_raised_and_cleared_only_after_its_waits(tmp_path):
    waits = {"raise_after_s": 7200, "clear_after_s": 7200}
    assert history(tmp_path, "xx.xxx.x...", **waits) == [[5, 9]]


def test_no_verdict_clears_nothing(tmp_path):
    assert history(tmp_path, "x???.") == [[0, 4]]


def test_an_intermittent_fault_settles_into_one_alert(tmp_path):
    assert history(tmp_path, "x.x..x.x......x.", settle_s=4 * 3600)[:2] == [[0, 1], [2, 11]]


def test_firing_stations_include_those_of_a_shared_alert_but_not_of_a_pending_one(project):
    shared = Finding("no_data", None, ONSET, None, "", evidence={"stations": ["XX.B", "XX.C"]})
    update_alerts(project, "outages", ONSET, [shared])
    find(project, "XX.A", raise_after_s=60)
    assert firing_stations(project, "no_data", "clock_error") == {"XX.B", "XX.C"}
    assert firing_stations(project, "clock_error") == set()


def test_only_pending_alerts_that_were_not_found_again_are_dropped(project):
    find(project, "XX.A")
    find(project, "XX.B", judged=[], raise_after_s=60)
    find(project, "XX.C", hours=1, judged=[], raise_after_s=60)
    drop_pending(project, "rule", ONSET + HOUR)
    assert [alert.station for alert in open_alerts(project)] == ["XX.A", "XX.C"]


def test_the_alert_of_each_finding_is_returned_in_their_order(project):
    find(project, "XX.A")
    findings = [Finding("clock_error", station, ONSET, 1.0, "") for station in ("XX.B", "XX.A")]
    alerts = update_alerts(project, "rule", ONSET, iter([*findings, findings[0]]))
    assert [(alert.id, alert.station) for alert in alerts] == [
        (2, "XX.B"),
        (1, "XX.A"),
        (2, "XX.B"),
    ]
    assert [alert.raised for alert in alerts] == [ONSET] * 3


def test_a_shared_cause_is_stored_in_the_evidence(project):
    cause = SharedCause("leap", "A leap second was missed.")
    finding = Finding("position", "XX.A", ONSET, 1.0, "", evidence={"pairs": 3}, shared=cause)
    update_alerts(project, "rule", ONSET, [finding])
    (alert,) = open_alerts(project)
    assert alert.shared == cause
    stored = {"key": "leap", "summary": "A leap second was missed."}
    assert alert.shown_evidence == {"pairs": 3, "shared_cause": stored}
