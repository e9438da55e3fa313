import pytest

from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.analyses.diagnosis.clock.elsewhere import alert_elsewhere
from noisemon.science.diagnosis.causes import Cause
from tests.analyses.diagnosis.clock.planted import case
from tests.analyses.diagnosis.support import at

STAMPS = Finding("timestamp", "XX.A", at(10), 3600, "")
LEANING = Finding("orientation", "XX.A", at(10), None, "", evidence={"cause": "leaning"})
TURNED = Finding("orientation", "XX.A", at(10), 30, "", evidence={"cause": "turn"})


@pytest.mark.parametrize(
    ("finding", "fault", "is_covered"),
    [
        (STAMPS, case(value=3599.9), True),
        (STAMPS, case(value=5), False),
        (STAMPS, case(value=3600, station="XX.B"), False),
        (STAMPS, case(Cause.UNEXPLAINED), True),
        (LEANING, case(Cause.OBLIQUE), True),
        (LEANING, case(Cause.UNEXPLAINED), True),
        (LEANING, case(Cause.CLOCK), False),
        (TURNED, case(Cause.OBLIQUE), False),
    ],
)
def test_an_alert_covers_only_the_fault_that_it_is_about(project, finding, fault, is_covered):
    update_alerts(project, "other", at(12), [finding])
    assert (alert_elsewhere(project, fault) is not None) == is_covered


@pytest.mark.parametrize(
    ("raised_h", "cleared_h", "is_covered"), [(12, 20, True), (8, 9, False), (14, 20, False)]
)
def test_it_must_have_been_firing_when_the_fault_was_noticed(
    project, raised_h, cleared_h, is_covered
):
    update_alerts(project, "other", at(raised_h), [STAMPS])
    update_alerts(project, "other", at(cleared_h), [])
    assert (alert_elsewhere(project, case(value=3600)) is not None) == is_covered
