import numpy as np
import pytest

from noisemon.science.sources.harmonics import Harmonics, fit_harmonics

AROUND_DEG = np.arange(0.0, 360, 6)
PLANTED = 2 + 0.5 * np.cos(np.radians(AROUND_DEG)) - 0.3 * np.sin(np.radians(2 * AROUND_DEG))
ORDERS = (0, 1, 2)


def test_planted_coefficients_are_recovered():
    fit = fit_harmonics(AROUND_DEG, PLANTED, np.ones(len(PLANTED)), ORDERS)
    assert fit.mean == pytest.approx([2, 0.5, 0, 0, 0, -0.3], abs=0.005)


def test_a_value_without_weight_does_not_move_the_curve():
    values = PLANTED.copy()
    values[0] = 100
    weights = np.ones(len(values))
    weights[0] = 1e-9
    fit = fit_harmonics(AROUND_DEG, values, weights, ORDERS)
    assert fit.at(AROUND_DEG) == pytest.approx(PLANTED, abs=0.01)


def test_draws_of_the_mean_scatter_by_its_standard_error():
    noise = np.random.default_rng(0).normal(0, 0.2, len(PLANTED))
    fit = fit_harmonics(AROUND_DEG, PLANTED + noise, np.ones(len(noise)), ORDERS)
    assert fit.draws[:, 0].std() == pytest.approx(noise.std() / np.sqrt(len(noise)), rel=0.15)


def test_smoothing_by_one_radian_damps_the_first_harmonic_as_a_gaussian_does():
    cosine = Harmonics(np.array([1]), mean=np.array([1.0, 0.0]), draws=np.empty((0, 2)))
    (curve,) = cosine.curves(np.array([0.0, 90.0]), np.degrees(1))
    assert curve == pytest.approx([np.exp(-0.5), 0])
