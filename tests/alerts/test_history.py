import time

from noisemon.alerts.history import raised_alerts
from noisemon.times import HOUR
from tests.alerts.support import find


def test_alerts_carry_their_notes_and_only_firing_ones_count_as_silenced(project):
    find(project, "XX.A", "XX.B")
    find(project, "XX.B", "XX.PENDING", raise_after_s=60)
    project.operator.acknowledge(2, time.time_ns(), by="night shift")
    project.operator.silence("*", "*", time.time_ns(), time.time_ns() + HOUR)
    shown = [(each.station, each.acknowledged_by, each.silenced) for each in raised_alerts(project)]
    assert shown == [("XX.A", None, False), ("XX.B", "night shift", True)]
    assert [alert.id for alert in raised_alerts(project, newest=1)] == [2]
