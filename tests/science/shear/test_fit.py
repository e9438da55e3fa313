from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.shear import Observation, ShearOptions
from noisemon.science.shear.fit import best_fit
from noisemon.science.shear.model import INTERFACE_KM, VELOCITIES, vs_at
from tests.science.shear.curves import known_curve, level_curve


@pytest.fixture(scope="module")
def forced_to_rise():
    return best_fit([known_curve("slow middle crust")], ShearOptions(monotonic=True))


def test_the_prior_keeps_its_rules(forced_to_rise):
    prior = forced_to_rise.problem.prior
    model = forced_to_rise.parameters
    assert prior.allows(model)
    assert prior.high[VELOCITIES].max() <= 5.2
    depth_km = np.linspace(0, model[INTERFACE_KM] + 0.01, 50)
    crust_km_s = vs_at(model[None], prior.bottom_km, depth_km)[0]
    assert np.all(np.diff(crust_km_s) >= 0)


def test_raised_errors_leave_one_sigma_a_period_and_the_prior_is_a_wall(forced_to_rise):
    problem = forced_to_rise.problem
    assert forced_to_rise.misfit > 1
    assert problem.log_posterior(forced_to_rise.parameters) == pytest.approx(-16 / 2)
    assert problem.log_posterior(problem.prior.high + 0.01) == -np.inf


def test_a_missing_sigma_is_one_percent_and_a_tiny_one_is_not_believed():
    curve = level_curve([1, 2, 4], 2.0).curve
    stated = Observation(replace(curve, sigma_km_s=np.array([np.nan, 1e-6, 0.05])))
    fit = best_fit([stated], ShearOptions())
    assert fit.problem.sigma_km_s == pytest.approx([0.02, 0.006, 0.05])
