from noisemon.alerts.lifecycle import ALERT_LOG
from noisemon.times import HOUR
from tests.alerts.support import ONSET, find, project_with


def history(tmp_path, pattern, **waits):
    """Hours raised and cleared, where the rule finds the fault in the hours marked x."""
    project = project_with(tmp_path)
    for hours, mark in enumerate(pattern):
        judged = [] if mark == "?" else None
        find(project, *["XX.A"] * (mark == "x"), hours=hours, judged=judged, **waits)
    alerts = ALERT_LOG.get(project.results.db, "raised is not null order by id")
    return [[a[n] and (a[n] - ONSET) // HOUR for n in ("raised", "cleared")] for a in alerts]


def test_hysteresis(tmp_path):
    waits = {"raise_after_s": 7200, "clear_after_s": 7200}
    assert history(tmp_path, "xx.xxx.x...", **waits) == [[5, 9]]


def test_no_verdict_clears_nothing(tmp_path):
    assert history(tmp_path, "x???.") == [[0, 4]]


def test_an_intermittent_fault_settles_into_one_alert(tmp_path):
    assert history(tmp_path, "x.x..x.x......x.", settle_s=4 * 3600)[:2] == [[0, 1], [2, 11]]
