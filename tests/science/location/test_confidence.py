import numpy as np
import pytest
from scipy import stats

from noisemon.science.location.confidence import confidence, design_matrix
from tests.science.location.planted import RING_DEG, ring_arrivals


def major_km(residual_s):
    return confidence(ring_arrivals(sigma_s=1), residual_s, RING_DEG, 0).ellipse.major_km


def test_a_source_that_moves_towards_a_station_arrives_earlier():
    to_the_east = design_matrix(np.array([90]), slowness_s_km=np.array([0.25]))
    assert to_the_east @ [4, 7, 0] == pytest.approx(-1)
    assert to_the_east @ [0, 0, 2] == pytest.approx(2)


def test_three_even_stations_give_the_circle_of_the_f_distribution():
    azimuth_deg = np.array([0, 120, 240])
    arrivals = ring_arrivals(azimuth_deg, sigma_s=3**0.5)  # a third of the variance counts: 1 s2
    found = confidence(arrivals, np.zeros(3), azimuth_deg, offset_km=0)
    sigma_km = 3 * np.sqrt(2 / 3)  # velocity times sqrt(2 / stations)
    radius_km = sigma_km * np.sqrt(2 * stats.f.ppf(0.9, 2, 4))
    assert found.ellipse.major_km == pytest.approx(radius_km, rel=1e-3)
    assert found.ellipse.minor_km == pytest.approx(radius_km, rel=1e-3)
    assert found.time_sigma_s == pytest.approx(np.sqrt(1 / 3), rel=1e-3)


def test_large_residuals_widen_the_ellipse_in_proportion():
    alternating_s = np.resize([10.0, -10.0], 12)
    assert major_km(2 * alternating_s) == pytest.approx(2 * major_km(alternating_s), rel=0.01)


def test_one_wild_station_counts_only_so_far():
    one_station = np.eye(12)[0]
    assert major_km(1000 * one_station) == pytest.approx(major_km(10 * one_station))
