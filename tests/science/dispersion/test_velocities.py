"""Velocities from exact times and phases."""

from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.velocities import Paths, resolve_velocities
from tests.science.dispersion.planted import crust_reference, exact_measurements

PERIOD_S = np.array([8, 12, 20, 30.0])
TRUTH = crust_reference(PERIOD_S)


def velocities_of(distance_km, initial_phase_rad=0.0, **changes):
    measured = replace(exact_measurements([distance_km], PERIOD_S), **changes)
    paths = Paths(measured, PERIOD_S, np.array([[distance_km]]), False, initial_phase_rad)
    return resolve_velocities(paths, TRUTH)


def test_exact_measurements_give_the_true_velocities():
    found = velocities_of(600)
    assert found.group.velocity_km_s[0] == pytest.approx(TRUTH.group_km_s, rel=2e-4)
    assert found.ftan_phase.velocity_km_s[0] == pytest.approx(TRUTH.phase_km_s, rel=2e-4)
    assert found.crossing_phase.velocity_km_s[0] == pytest.approx(TRUTH.phase_km_s, rel=2e-4)


def test_a_phase_velocity_is_as_uncertain_as_its_phase():
    phase = velocities_of(600).ftan_phase
    sigma_rad = phase.sigma_km_s / phase.velocity_km_s * 2 * np.pi * phase.wavelengths
    assert sigma_rad == pytest.approx(0.3, rel=0.04)


def test_an_initial_phase_of_a_quarter_pi_takes_an_eighth_of_a_wavelength_from_the_path():
    plain = velocities_of(600).ftan_phase
    shifted = velocities_of(600, initial_phase_rad=np.pi / 4).ftan_phase
    assert plain.wavelengths - shifted.wavelengths == pytest.approx(1 / 8, abs=1e-4)


def test_crossings_stand_without_ftan_only_on_a_short_path_with_a_strong_signal():
    no_ridge = np.full((1, 4), Reason.BROKEN_RIDGE)
    strong = velocities_of(100, reason=no_ridge)
    assert strong.unsupported[0].tolist() == [True, True, False, False]
    assert velocities_of(100, reason=no_ridge, snr=np.full((1, 4), 5)).unsupported.all()
