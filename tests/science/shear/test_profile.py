import numpy as np
import pytest

from noisemon.science.shear import ShearOptions
from noisemon.science.shear.fit import Fit
from noisemon.science.shear.model import parameters_of
from noisemon.science.shear.prior import Prior
from noisemon.science.shear.problem import Problem
from noisemon.science.shear.profile import depth_step_km, summarise
from tests.science.shear.curves import level_curve


def two_layers(crust_km_s, moho_km=30.0):
    return parameters_of([crust_km_s] * 6 + [4.5] * 5, sediment_km=1, interface_km=moho_km)


def summary(models, depth_km):
    best = two_layers(3.5)
    prior = Prior(best - 1, best + 1, best, bottom_km=140, reach_km=100, has_moho=True)
    problem = Problem([level_curve([10])], ShearOptions(), prior, sigma_km_s=np.array([0.1]))
    fit = Fit(problem, best, np.array([2.0]), np.zeros((1, 13)), chi_square=4.0)
    return summarise(fit, np.array(models), np.array(depth_km))


def test_a_profile_gives_the_mean_and_spread_of_its_models():
    found = summary([two_layers(3.4, 28), two_layers(3.6, 32)], [5.0])
    assert found.vs_km_s == pytest.approx(3.5)
    assert found.spread_km_s == pytest.approx(0.1)
    assert found.sigma_km_s == pytest.approx(np.hypot(0.1, 0.02 * 3.5))
    assert (found.interface_km, found.interface_sigma_km) == (30, 2)
    assert found.predicted_km_s == pytest.approx(3.2)
    assert not found.converged


def test_sigma_allows_for_a_step_nearby_even_where_all_models_agree():
    found = summary([two_layers(3.5)] * 1000, [5.0, 29.99])
    assert found.spread_km_s == pytest.approx([0, 0], abs=1e-9)
    # Half of the shifted models put the step of 1 km/s above the second depth.
    assert found.sigma_km_s == pytest.approx([0.02 * 3.5, np.sqrt(1 / 2)], rel=0.05)


@pytest.mark.parametrize(
    ("reach_km", "step_km"), [(0.3, 0.01), (30, 1), (59, 1), (60, 2), (149, 2), (150, 5)]
)
def test_the_depth_step_is_the_longest_round_one_that_gives_thirty_depths(reach_km, step_km):
    assert depth_step_km(reach_km) == pytest.approx(step_km)
