import pytest

from noisemon.analyses.diagnosis import Watch, segments_of
from noisemon.analyses.diagnosis.clock.cases import cases_of, newest_fault
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.timeline import Segment
from noisemon.store.project import Project
from tests.analyses.diagnosis.clock.planted import case
from tests.analyses.diagnosis.support import at


def test_a_case_has_the_exact_onset_and_the_error_of_its_segment(folder):
    project = Project(folder)
    (found,) = cases_of(Watch(project))
    (row,) = segments_of(project, "XX.S02")
    assert (found.station, found.onset_ns, found.end_ns) == ("XX.S02", row.onset, None)
    assert found.onset_ns == pytest.approx(at(26), abs=5e9)
    assert found.value == pytest.approx(3, abs=0.2)


@pytest.mark.parametrize(("after_s", "shown_s"), [(0.05, 3), (-0.25, 3), (1.0, 1.0)])
def test_a_jump_back_to_about_zero_does_not_become_the_size_of_the_fault(after_s, shown_s):
    step = Segment(Cause.CLOCK, at(0), 3600, 3, end_ns=at(9), sudden=True)
    jump = Segment(Cause.CLOCK, at(9), 3600, after_s, sigma=0.05, sudden=True)
    assert newest_fault([step, jump], threshold_s=0.2).value == shown_s


def test_the_sigma_of_a_drift_grows_with_its_age():
    drift = case(value=0, drift_s_per_day=1, drift_sigma_s_per_day=0.1, sudden=False)
    assert (drift.sigma_at(at(10)), drift.sigma_at(at(58))) == pytest.approx((0.05, 0.2))


def test_a_fault_that_has_ended_keeps_its_last_value():
    assert case(value=0, drift_s_per_day=1, end_ns=at(22)).present_value == pytest.approx(0.5)
