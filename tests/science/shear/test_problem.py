import numpy as np
import pytest

from noisemon.science.shear import ShearOptions
from noisemon.science.shear.guess import first_guess
from noisemon.science.shear.problem import Problem
from noisemon.science.shear.shallow import shallow_prior
from tests.science.shear.curves import level_curve


def test_the_posterior_falls_by_a_half_for_each_velocity_that_is_missed_by_one_sigma():
    observations = [level_curve([1, 2, 4], 2.0)]
    prior = shallow_prior(first_guess(observations))
    predicted_km_s = Problem(observations, ShearOptions(), prior, np.ones(3)).predict(prior.start)
    problem = Problem(observations, ShearOptions(), prior, np.abs(predicted_km_s - 2.0))
    assert problem.log_posterior(prior.start) == pytest.approx(-3 / 2)
