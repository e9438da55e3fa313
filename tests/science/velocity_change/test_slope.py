import numpy as np
import pytest

from noisemon.science.velocity_change.slope import normal_equation, rms_lag_s

OMEGA = np.ones(1)


def test_a_common_shift_does_not_bias_the_slope():
    lag_s = np.array([-20.0, 10.0, 50.0])
    weight = np.full((1, 3), 1e10)
    advance_s = 0.002 * lag_s + 0.03
    found = normal_equation(lag_s, weight, weight * advance_s, OMEGA).solve()
    assert found.change == pytest.approx(0.002)


def test_two_opposite_lags_give_the_sigma_of_their_mean():
    weight = np.full((1, 2), 1 / 0.1**2)
    found = normal_equation(np.array([-50.0, 50.0]), weight, np.zeros((1, 2)), OMEGA).solve()
    assert found.sigma == pytest.approx(0.1 / 50 / np.sqrt(2))


def test_a_lone_arrival_is_only_as_certain_as_the_clock():
    found = normal_equation(np.array([50.0]), np.full((1, 1), 1e9), np.zeros((1, 1)), OMEGA).solve()
    assert found.sigma == pytest.approx(0.05 / 50, rel=1e-3)


def test_the_rms_lag_follows_the_weights():
    found = rms_lag_s(np.array([-7.0, 1.0, 99.0]), np.array([[2.0, 2.0, 0.0]]))
    assert found == pytest.approx(5)
