"""The phase to expect, from a reference and a path's group velocity."""

import numpy as np
import pytest

from noisemon.science.dispersion.expectation import BranchPoints, expected_phase
from tests.science.dispersion.planted import crust_reference

PERIOD_S = np.geomspace(5, 40, 12)
OMEGA_R = 2 * np.pi / PERIOD_S * 1000
REFERENCE = crust_reference(PERIOD_S, spread=0.1)


def expected_km_s(group_km_s):
    points = BranchPoints(
        branch=np.zeros(12, int),
        phase_rad=np.zeros(12),
        group_rad=OMEGA_R / group_km_s,
        omega_r=OMEGA_R,
        snr=np.full(12, 50),
        anchor=np.zeros(12, bool),
        reference=REFERENCE,
    )
    return OMEGA_R / expected_phase(points).kr


def test_a_path_with_the_references_group_velocity_has_its_phase_velocity():
    assert expected_km_s(REFERENCE.group_km_s) == pytest.approx(REFERENCE.phase_km_s)


def test_a_path_that_is_slow_in_group_velocity_is_about_half_as_slow_in_phase():
    ratio = expected_km_s(0.9 * REFERENCE.group_km_s) / REFERENCE.phase_km_s
    assert ratio == pytest.approx(0.955, abs=0.005)


def test_without_dispersion_the_phase_velocity_is_the_group_velocity():
    assert expected_km_s(3.0) == pytest.approx(3.0)
