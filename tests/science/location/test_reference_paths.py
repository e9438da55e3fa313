import numpy as np
import pytest

from noisemon.science.location.reference_paths import ReferencePaths, group_by_remote
from tests.science.location.planted import PERIODS_S, SOURCE, path_between, paths_from, place_at


def test_a_reference_twice_as_far_counts_about_a_quarter():
    near, far = paths_from([(0, 5), (0, -10)]).nearness(SOURCE)
    assert near + far == pytest.approx(1)
    assert far / near == pytest.approx(1 / 4, abs=0.03)


def test_an_unmeasured_period_falls_to_the_other_references():
    remote_place = place_at(0, 300)
    lacks_two = path_between(place_at(90, 5), remote_place, [np.nan] * 2 + [3] * 6)
    lacks_one = path_between(place_at(270, 5), remote_place, [np.nan] + [3] * 7)
    weight = ReferencePaths([lacks_two, lacks_one]).nearness(SOURCE)
    assert np.isnan(weight[:, 0]).all()
    assert weight[:, 1].tolist() == [0, 1]


def test_references_on_opposite_sides_leave_little_uncalibrated():
    halves = np.full((2, len(PERIODS_S)), 0.5)
    opposite = paths_from([(10, 0), (-10, 0)]).blend(halves, SOURCE)
    together = paths_from([(10, 0), (10, 0)]).blend(halves, SOURCE)
    assert opposite.offset_km == pytest.approx(1, rel=0.01)
    assert together.offset_km == pytest.approx(10, rel=0.01)
    assert opposite.slowness_s_km == pytest.approx(1 / 3)
    assert opposite.sigma_s == pytest.approx(0.1 / np.sqrt(2))


def test_a_path_without_a_measurement_is_left_out():
    good = path_between(SOURCE, place_at(0, 300), remote="GOOD")
    blank = path_between(SOURCE, place_at(90, 300), np.nan, remote="BLANK")
    assert list(group_by_remote([good, blank])) == [("GOOD", "rayleigh")]
