import pytest

from noisemon.alerts.lifecycle import open_alerts
from noisemon.analyses.diagnosis.clock.findings import raise_alerts
from noisemon.analyses.diagnosis.clock.tables import DIAGNOSES
from noisemon.science.diagnosis.causes import Cause
from noisemon.times import parse_time
from tests.analyses.diagnosis.clock.planted import case
from tests.analyses.diagnosis.support import at


@pytest.mark.parametrize(
    ("fault", "kind", "severity"),
    [
        (case(value=0.95), "clock_error", "warning"),
        (case(value=-1.05), "clock_error", "critical"),
        (case(value=0.95, onset_ns=parse_time("2017-01-01")), "clock_error", "critical"),
        (case(Cause.POLARITY, -1), "polarity", "critical"),
        (case(Cause.GAIN, 12), "response_change", "warning"),
        (case(Cause.UNEXPLAINED, 0.2), "unexplained_change", "warning"),
    ],
)
def test_a_case_gives_an_alert_and_a_diagnosis_that_agree(project, fault, kind, severity):
    raise_alerts(project, [fault], fault.now_ns)
    (alert,) = open_alerts(project)
    (row,) = project.table(DIAGNOSES).rows()
    assert (alert.kind, alert.severity, alert.value) == (kind, severity, fault.value)
    assert (row.alert_id, row.onset, row.value) == (alert.id, alert.onset, alert.value)


def test_faults_that_cannot_be_placed_share_one_alert_without_a_station(project):
    cases = [case(value=-2, station=s, others=["XX.C"], attributed=False) for s in ("XX.A", "XX.B")]
    raise_alerts(project, cases, at(34))
    (alert,) = open_alerts(project)
    assert (alert.station, alert.value) == (None, 2)
    assert "XX.A, XX.B, XX.C disagree by 2.00" in alert.message
    assert project.table(DIAGNOSES).values("alert_id") == [alert.id] * 2


def test_a_diagnosis_that_is_withdrawn_ends_with_its_alert(project):
    raise_alerts(project, [case(), case(Cause.GAIN, station="XX.B")], at(34))
    raise_alerts(project, [case()], at(35))
    assert project.table(DIAGNOSES).order_by("station").values("end") == [None, at(35)]
