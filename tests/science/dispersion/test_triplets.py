"""The three-station test on stations with known places and times."""

from itertools import combinations

import numpy as np
import pytest

from noisemon.science.dispersion.triplets import closure, find_triplets

PERIOD_S = np.array([10.0])


def network(places_km):
    """The triplets and path lengths of stations whose places are complex numbers."""
    places_km = np.array(places_km)
    a, b = np.array(list(combinations(range(len(places_km)), 2))).T
    distance_km = np.abs(places_km[a] - places_km[b])
    return find_triplets(a, b, distance_km), distance_km


def closure_in_line(late_s):
    """Of five stations in a straight line, whose ten times are this late."""
    triplets, distance_km = network([0, 100, 220, 350, 500])
    velocity_km_s = distance_km / (distance_km / 3 + late_s)
    return closure(triplets, distance_km, PERIOD_S, velocity_km_s[:, None])


def test_only_stations_in_line_make_a_triplet_and_the_long_leg_comes_first():
    triplets, distance_km = network([0, 100, 300, 150 + 200j])
    assert distance_km[triplets].tolist() == [[300, 100, 200]]


def test_a_delay_of_every_path_is_read_as_an_initial_phase():
    found = closure_in_line(late_s=PERIOD_S / 8)
    assert found.triplets == [10]
    assert found.mean_s == pytest.approx(PERIOD_S / 8)
    assert found.initial_phase_rad == pytest.approx(np.pi / 4)


def test_the_triplets_of_a_path_that_skips_a_cycle_are_outliers():
    found = closure_in_line(late_s=np.where(np.arange(10) == 0, PERIOD_S, 0))
    assert found.outliers == [3]
    assert found.mean_s == pytest.approx(0)


def test_a_single_triplet_is_counted_but_gives_no_statistics():
    triplets, distance_km = network([0, 100, 300])
    found = closure(triplets, distance_km, PERIOD_S, np.full((3, 1), 3.0))
    assert found.triplets == [1]
    assert np.isnan(found.mean_s).all()
