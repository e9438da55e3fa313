from dataclasses import replace

import numpy as np
import pytest

from benchmarks.location import TRUTH
from noisemon.science.location.group_times import (
    Fan,
    fans_of,
    locate_by_group_times,
    locate_station,
)
from noisemon.science.location.search import Search
from tests.science.location.planted import PERIODS_S, SOURCE, fan_from, path_between, place_at


def test_a_reference_twice_as_far_counts_about_a_quarter():
    near, far = fan_from([(0, 5), (0, -10)]).nearness(SOURCE)
    assert near + far == pytest.approx(1)
    assert far / near == pytest.approx(1 / 4, abs=0.03)


def test_an_unmeasured_period_falls_to_the_other_references():
    receiver = place_at(0, 300)
    lacks_two = path_between(place_at(90, 5), receiver, [np.nan] * 2 + [3] * 6)
    lacks_one = path_between(place_at(270, 5), receiver, [np.nan] + [3] * 7)
    weight = Fan([lacks_two, lacks_one]).nearness(SOURCE)
    assert np.isnan(weight[:, 0]).all()
    assert weight[:, 1].tolist() == [0, 1]


def test_references_on_opposite_sides_leave_little_uncalibrated():
    halves = np.full((2, len(PERIODS_S)), 0.5)
    opposite = fan_from([(10, 0), (-10, 0)]).blend(halves, SOURCE)
    together = fan_from([(10, 0), (10, 0)]).blend(halves, SOURCE)
    assert opposite.offset_km == pytest.approx(1, rel=0.01)
    assert together.offset_km == pytest.approx(10, rel=0.01)
    assert opposite.slowness_s_km == pytest.approx(1 / 3)
    assert opposite.sigma_s == pytest.approx(0.1 / np.sqrt(2))


def test_a_path_without_a_measurement_is_in_no_fan():
    good = path_between(SOURCE, place_at(0, 300), remote="GOOD")
    blank = path_between(SOURCE, place_at(90, 300), np.nan, remote="BLANK")
    assert list(fans_of([good, blank])) == [("GOOD", "rayleigh")]


def test_a_neighbours_paths_locate_a_station_although_their_velocities_differ():
    neighbour = place_at(60, 15)
    own_paths = []
    neighbours_paths = []
    for azimuth_deg, velocity_km_s in [(0, 2.7), (100, 3.0), (190, 3.3), (280, 2.9)]:
        receiver = place_at(azimuth_deg, 300)
        code = f"S{azimuth_deg}"
        own_paths.append(path_between(SOURCE, receiver, velocity_km_s, code))
        neighbours_paths.append(path_between(neighbour, receiver, velocity_km_s, code))
    found = locate_station(own_paths, fans_of(neighbours_paths), neighbour, PERIODS_S, Search())
    assert found.epicentre.km_to(SOURCE) < 0.001


@pytest.mark.parametrize("late_s", [-18, 18])
def test_a_wrong_origin_time_is_found(even_trials, late_s):
    trial = even_trials[0]
    records = {
        code: replace(record, start_s=record.start_s + late_s)
        for code, record in trial.scene.records.items()
    }
    found = locate_by_group_times(replace(trial.scene, records=records)).location
    assert found.time_s == pytest.approx(trial.origin_s + late_s, abs=0.3)
    assert found.epicentre.km_to(TRUTH) < 0.6


def test_three_components_give_love_waves_too(fault_trials):
    found = locate_by_group_times(fault_trials[0].scene).location
    assert set(found.arrivals.wave) == {"rayleigh", "love"}
