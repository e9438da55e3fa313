from noisemon.analyses.analysis import Level
from noisemon.analyses.events.checks import check_relocation, check_service
from tests.analyses.events.world import with_settings
from tests.support import noisemon


def test_check_says_where_and_how_well_events_can_be_relocated(relocated_copy):
    report = noisemon("check", "-c", relocated_copy.root).out
    assert "relocation is possible within 40 km of" in report
    assert "(XX.N0, XX.N1, XX.N2" in report
    assert "3 stations as virtual events" in report


def test_a_network_that_cannot_relocate_is_a_warning_only_with_a_service(project, service):
    hopeless = with_settings(project, "events", max_gap_deg=10)
    (remark,) = check_relocation(hopeless)
    assert remark.level is Level.NOTE
    assert "near no station" in remark.text
    (remark,) = check_relocation(with_settings(hopeless, "events", service=service.url))
    assert remark.level is Level.WARNING


def test_a_service_that_refuses_fails_the_check(project, service):
    service.fault = (503, b"")
    (remark,) = check_service(with_settings(project, "events", service=service.url))
    assert remark.level is Level.FAILED
    assert "503" in remark.text
