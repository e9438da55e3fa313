import pytest

from noisemon.analyses.health.feeds import latency_findings
from noisemon.store.streams import SERVERS
from noisemon.times import DAY, HOUR, MINUTE, SECOND
from tests.analyses.health.live import NOW, SERVER, flow, watch, watch_flowing
from tests.analyses.health.planted import raise_alert
from tests.analyses.health.support import summary


@pytest.mark.parametrize(("behind_ns", "expected"), [(HOUR, [("latency", "")]), (900 * DAY, [])])
def test_a_late_network_is_one_alert_and_a_replay_none(live_project, behind_ns, expected):
    assert summary(watch_flowing(live_project, range(8), behind_ns=behind_ns)) == expected


@pytest.mark.parametrize("connected", [False, True])
def test_a_lost_or_silent_server_is_one_alert(live_project, connected):
    flow(live_project, NOW)
    live_project.table(SERVERS).update(connected=connected, error="refused")
    (alert,) = watch(live_project, range(0, 30, 2))
    assert (alert["kind"], alert["severity"]) == ("system", "critical")
    assert SERVER in alert["message"]


def test_a_latency_under_the_limit_keeps_an_alert_but_raises_none(project):
    flow(project, NOW, newest=NOW - 7 * MINUTE)
    assert list(latency_findings(project, NOW)) == []
    raise_alert(project, "latency", "latency", "XX.S01")
    (finding,) = latency_findings(project, NOW)
    assert (finding.station, finding.value) == ("XX.S01", 420)


@pytest.mark.parametrize(("over_ns", "is_hinted"), [(5 * SECOND, True), (5 * MINUTE, False)])
def test_a_latency_of_whole_hours_hints_at_a_time_zone(project, over_ns, is_hinted):
    flow(project, NOW, newest=NOW - 2 * HOUR - over_ns)
    (finding,) = latency_findings(project, NOW)
    assert ("time zone" in finding.message) is is_hinted
