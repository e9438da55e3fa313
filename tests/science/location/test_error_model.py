from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.location.error_model import (
    expected_error_s,
    fault_delay_s,
    station_covariance,
)
from tests.science.location.planted import RING_DEG, ring_arrivals


def test_a_faults_delay_grows_from_nothing_to_15_percent_of_the_period():
    arrivals = ring_arrivals([0])
    assert fault_delay_s(arrivals, depth_km=0) == 0
    assert fault_delay_s(arrivals, depth_km=1000) == pytest.approx(1.5, rel=0.01)


def test_love_waves_have_a_seventh_of_the_delay():
    rayleigh = ring_arrivals([0])
    love = replace(rayleigh, wave=np.array(["love"]))
    assert fault_delay_s(rayleigh, 5) / fault_delay_s(love, 5) == pytest.approx(7, abs=0.5)


def test_noise_and_calibration_add_in_quadrature():
    # A reference 40 km away costs 3% of that, which takes 0.4 s at 3 km/s.
    arrivals = ring_arrivals([0], sigma_s=0.3)
    assert expected_error_s(arrivals, offset_km=40) == pytest.approx(0.5, abs=0.001)


def test_exact_data_still_have_an_error_to_weight_them_by():
    assert expected_error_s(ring_arrivals([0]), offset_km=0) > 0


def test_a_fault_delays_one_station_as_much_as_it_advances_the_opposite_one():
    arrivals = replace(ring_arrivals(), source_s=np.full(12, 2.0))
    errors = station_covariance(arrivals, np.eye(12), np.zeros(12), RING_DEG, offset_km=0)
    covariance_s2 = errors.visible_s2 + errors.hidden_s2
    assert covariance_s2[0, 0] == pytest.approx(4, abs=0.001)
    assert covariance_s2[0, 6] == pytest.approx(-4)


def test_the_hidden_errors_are_those_that_a_shifted_source_would_explain():
    arrivals = replace(ring_arrivals(), source_s=np.full(12, 2.0))
    errors = station_covariance(arrivals, np.eye(12), np.ones(12), RING_DEG, offset_km=20)
    azimuth_rad = np.radians(RING_DEG)
    shifts = np.column_stack([np.sin(azimuth_rad), np.cos(azimuth_rad), np.ones(12)])
    explained_s2 = shifts @ np.linalg.pinv(shifts) @ errors.hidden_s2
    assert errors.hidden_s2[0, 0] > 1
    assert explained_s2 == pytest.approx(errors.hidden_s2)
