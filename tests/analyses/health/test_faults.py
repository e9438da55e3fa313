from noisemon.analyses.health.faults import faulty_spans
from tests.analyses.health.planted import clear_alerts, raise_alert
from tests.analyses.health.support import at


def test_only_a_stations_noise_alerts_that_reach_into_the_span_count(project):
    raise_alert(project, "noise_level", "noise_level", "XX.S01", onset_h=2)
    clear_alerts(project, "noise_level", at_h=8)
    raise_alert(project, "onl_change", "onl_change", "XX.S02", onset_h=5)
    raise_alert(project, "no_data", "no_data", "XX.S03")
    raise_alert(project, "network_noise", "noise_level", None)
    still_open = ("XX.S02", at(5), at(20))
    assert sorted(faulty_spans(project, at(7), at(20))) == [("XX.S01", at(2), at(8)), still_open]
    assert faulty_spans(project, at(8), at(20)) == [still_open]


def test_an_acknowledged_alert_is_normal_once_it_has_lasted_a_baseline(project):
    raise_alert(project, "noise_level", "noise_level", "XX.S01")
    assert faulty_spans(project, at(0), at(14 * 24))
    project.operator.acknowledge(1, at(2))
    assert faulty_spans(project, at(0), at(14 * 24 - 1))
    assert not faulty_spans(project, at(0), at(14 * 24))
