"""Alerts that share a cause, from the rule to a webhook."""

import time

from noisemon.alerts import outbox
from noisemon.alerts.history import raised_alerts
from noisemon.alerts.lifecycle import Finding, SharedCause, update_alerts
from noisemon.times import HOUR, MINUTE
from tests.alerts.support import LEAP, ONSET, find_shared, send

STORED = {"key": "leap-2015", "summary": "The leap second was missed."}


def told(hook):
    """Each message's event, and the last letters of its stations."""
    return [
        (body["event"], "".join(each["station"][-1] for each in body.get("alerts", [body])))
        for body in hook.taken
    ]


def test_each_station_has_its_alert_and_people_get_one_message(project, hook):
    find_shared(project, A="warning", B="critical")
    send(project)
    alerts = [(alert.station, alert.evidence) for alert in raised_alerts(project)]
    assert alerts == [("XX.A", {"shared_cause": STORED}), ("XX.B", {"shared_cause": STORED})]
    (body,) = hook.taken
    assert body["text"] == (
        "[Test net] CRITICAL: clock_error, 2 stations. "
        "The leap second was missed. Stations: XX.A, XX.B."
    )
    assert (body["id"], body["station"], body["severity"]) == (2, None, "critical")
    assert body["evidence"] == {"stations": ["XX.A", "XX.B"], "shared_cause": STORED}
    assert body["alerts"][0] == {
        "id": 1,
        "kind": "clock_error",
        "station": "XX.A",
        "severity": "warning",
        "onset": "2015-10-05T06:00:00Z",
        "value": 1.0,
    }


def test_members_that_escalate_or_clear_together_are_one_message_and_a_late_one_is_another(
    project, hook
):
    for severities in (
        {"A": "warning", "B": "warning"},
        {"A": "warning", "B": "warning", "C": "warning"},
        {"A": "critical", "B": "warning", "C": "critical"},
        {},
    ):
        find_shared(project, **severities)
        send(project)
    assert told(hook) == [
        ("raised", "AB"),
        ("raised", "C"),
        ("escalated", "AC"),
        ("cleared", "ABC"),
    ]
    late = "[Test net] WARNING: clock_error, XX.C. The leap second was missed. C is late."
    assert hook.taken[1]["text"] == late


def test_other_causes_and_lone_alerts_stay_apart(project, hook):
    causes = {"A": LEAP, "B": None, "C": SharedCause("other", "Other."), "D": LEAP, "E": None}
    findings = [
        Finding("clock_error", f"XX.{name}", ONSET, 1.0, "", shared=cause)
        for name, cause in causes.items()
    ]
    update_alerts(project, "rule", ONSET, findings)
    send(project)
    assert [stations for _, stations in told(hook)] == ["AD", "B", "C", "E"]


def test_severity_silences_and_acknowledgements_apply_to_each_member(project, hook):
    project.operator.silence("XX.A", "*", time.time_ns(), time.time_ns() + HOUR)
    find_shared(project, A="warning", B="warning", C="warning", D="warning", E="notice")
    send(project)
    project.operator.acknowledge(2, time.time_ns())
    send(project, 2 * HOUR)
    send(project, 27 * HOUR)
    assert told(hook) == [("raised", "BCD"), ("raised", "A"), ("reminder", "ACD")]


def test_a_retry_has_the_same_members_and_id(project, hook):
    tried = []
    hook.answer = lambda body: tried.append(body) or 503
    find_shared(project, A="warning", B="warning")
    send(project)
    find_shared(project, A="warning", B="warning", C="warning")
    hook.answer = lambda body: 200
    send(project, MINUTE)
    assert told(hook) == [("raised", "AB"), ("raised", "C")]
    assert hook.taken[0] == tried[0]


def test_a_refused_message_is_tried_again_as_one(project, hook):
    hook.answer = lambda body: 400
    find_shared(project, A="warning", B="warning")
    send(project)
    hook.answer = lambda body: 200
    send(project, MINUTE)
    assert told(hook) == [("raised", "AB")]
    assert not outbox.waiting(project).exists()
