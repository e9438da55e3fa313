from noisemon.alerts.history import raised_alerts
from noisemon.analyses.health import FIRING, listed
from noisemon.times import LATEST
from tests.analyses.health.planted import clear_alerts, raise_alert


def test_alerts_that_need_someone_come_first(project):
    raise_alert(project, "past", "no_data", "XX.S01", severity="critical")
    raise_alert(project, "past", "no_data", "XX.S02", severity="notice")
    clear_alerts(project, "past", at_h=2)
    raise_alert(project, "present", "no_data", "XX.S03", severity="critical")
    raise_alert(project, "present", "no_data", "XX.S04")
    raise_alert(project, "present", "no_data", "XX.S05", severity="notice")
    raise_alert(project, "present", "no_data", "XX.S06")
    raise_alert(project, "present", "no_data", "XX.S07")
    project.operator.acknowledge(3, 1)
    project.operator.silence("XX.S07", "*", 0, LATEST)

    rows = listed(raised_alerts(project))
    assert [(row["id"], row["status"], row["actions"]) for row in rows] == [
        (6, "firing", ["acknowledge", "silence"]),
        (4, "firing", ["acknowledge", "silence"]),
        (5, "firing", ["acknowledge", "silence"]),
        (3, "acknowledged", ["silence"]),
        (7, "silenced", ["acknowledge"]),
        (2, "cleared", []),
        (1, "cleared", []),
    ]
    assert FIRING.rows(project, {}) == rows[:5]
