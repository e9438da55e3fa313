import numpy as np
import pytest

from noisemon.analyses.channels import Mark
from noisemon.analyses.channels.faint import MeasuredHour, mark_faint_hours
from tests.analyses.channels.archive import column
from tests.analyses.diagnosis.support import empty_project
from tests.analyses.health.planted import hour, put_hours, spectrum

Z = "XX.A..LHZ"
QUIET_DB = np.full(5, -170.0)
"""In the octaves from 2 to 64 s."""


@pytest.fixture
def project(tmp_path):
    return empty_project(tmp_path)


def marks_of(project, *numbers, sigma_counts=3, above_db=0):
    """Those that quiet hours of a few counts are given."""
    rows = [hour(Z, number, spectrum=spectrum(QUIET_DB + above_db)) for number in numbers]
    put_hours(project, *rows)
    mark_faint_hours(project, [MeasuredHour(row, sigma_counts) for row in reversed(rows)])
    return set(column(project, Z, "mark")[-len(rows) :])


@pytest.mark.parametrize(
    ("channel", "above_db", "calibrated", "mark"),
    [
        pytest.param("XX.A..LHN", [0, 35, 0, 0, 0], True, Mark.FAINT, id="a lively sister"),
        pytest.param("XX.A..LHN", 20, True, Mark.OK, id="a low gain on all channels"),
        pytest.param("XX.A..LHN", [0, 0, 0, 50, 50], True, Mark.OK, id="a sister that tilts"),
        pytest.param("XX.A..LHN", 200, False, Mark.OK, id="a sister in another unit"),
        pytest.param("XX.B..LHZ", 50, True, Mark.OK, id="another station"),
    ],
)
def test_a_channel_without_a_past_is_judged_by_its_sisters(
    project, channel, above_db, calibrated, mark
):
    levels = spectrum(QUIET_DB + above_db)
    put_hours(project, hour(channel, 0, spectrum=levels, calibrated=calibrated))
    assert marks_of(project, 0) == {mark}


def test_a_lone_channel_that_has_fallen_stays_faint_for_days(project):
    put_hours(project, hour(Z, 0, spectrum=spectrum(QUIET_DB + 50)))
    assert marks_of(project, *range(1, 72)) == {Mark.FAINT}
    assert column(project, Z, "spectrum")[1:] == [None] * 71


def test_a_low_gain_channel_is_not_faint_after_an_earthquake(project):
    rows = [hour(Z, k, spectrum=spectrum(QUIET_DB + 60 * (k >= 8))) for k in range(10)]
    put_hours(project, *rows)
    assert marks_of(project, 10, 11) == {Mark.OK}


def test_a_channel_near_the_limits_stays_as_it_was(project):
    put_hours(project, *(hour(Z, k, spectrum=spectrum(QUIET_DB + 35)) for k in range(5)))
    assert marks_of(project, 5, sigma_counts=12) == {Mark.OK}
    assert marks_of(project, 6, sigma_counts=9) == {Mark.FAINT}
    assert marks_of(project, 7, sigma_counts=30, above_db=10) == {Mark.FAINT}
    assert marks_of(project, 8, sigma_counts=100, above_db=10) == {Mark.OK}
