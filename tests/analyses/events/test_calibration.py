import pytest

from noisemon.analyses.events.calibration import calibration_at
from noisemon.analyses.events.parameters import pick_settings_of
from noisemon.analyses.events.paths import PathLibrary
from noisemon.science.location.solution import Status, UnlocatedError
from noisemon.store.project import Project
from tests.analyses.events.world import HOURS, TRUTH


@pytest.fixture(scope="module")
def library(stacked):
    project = Project(stacked / "project")
    return PathLibrary(project, pick_settings_of(project))


def test_the_near_stations_are_references_and_the_far_ones_remote(library):
    calibration = calibration_at(library, TRUTH)
    assert list(calibration.references_km) == ["XX.N0", "XX.N1", "XX.N2"]
    assert list(calibration.references_km.values()) == pytest.approx([8, 11, 14], rel=0.01)
    assert sorted(calibration.remotes) == [f"XX.R{k}" for k in range(7)]
    assert calibration.stack_slots == pytest.approx(HOURS, abs=1)


def test_stations_can_be_left_out_of_either_role(library):
    among = ["XX.R0", "XX.R2", "XX.R5"]
    calibration = calibration_at(library, TRUTH, among, without="XX.N0")
    assert list(calibration.references_km) == ["XX.N1", "XX.N2"]
    assert sorted(calibration.remotes) == among


def test_two_remote_stations_are_poor_coverage_however_good_their_stacks(library):
    with pytest.raises(UnlocatedError) as refused:
        calibration_at(library, TRUTH, among=["XX.R0", "XX.R3"])
    assert refused.value.status is Status.POOR_COVERAGE
