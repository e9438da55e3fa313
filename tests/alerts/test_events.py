import time

from noisemon.alerts.events import ALERT_EVENTS, Event, record_event


def test_events_stay_in_order_when_the_wall_clock_stands_or_goes_back(project, monkeypatch):
    for wall_ns in (500, 500, 100, 900):
        monkeypatch.setattr(time, "time_ns", lambda now_ns=wall_ns: now_ns)
        record_event(project, Event.RAISED, {})
    assert project.table(ALERT_EVENTS).values("id") == [500, 501, 502, 900]
