import numpy as np
import pytest

from noisemon.science.shear.prior import Prior

RISING = np.linspace(1, 2, 13)


def prior_from_0_to_3(monotonic):
    return Prior(np.zeros(13), np.full(13, 3.0), RISING, 100, 70, False, monotonic)


@pytest.mark.parametrize(
    ("index", "value", "monotonic", "allowed"),
    [
        pytest.param(12, 3.1, False, False, id="above a bound"),
        pytest.param(9, -0.1, False, False, id="below a bound"),
        pytest.param(1, 0.5, False, False, id="sediment that slows with depth"),
        pytest.param(4, 0.5, False, True, id="a slow crust that is admitted"),
        pytest.param(4, 0.5, True, False, id="a slow crust that is not"),
        pytest.param(6, 0.5, True, False, id="a fall across the interface"),
        pytest.param(7, 0.5, True, True, id="a slow mantle"),
    ],
)
def test_both_forms_of_the_rules_judge_a_model_alike(index, value, monotonic, allowed):
    prior = prior_from_0_to_3(monotonic)
    model = RISING.copy()
    model[index] = value
    matrix, limits = prior.inequalities()
    assert prior.allows(model) == allowed
    assert np.all(matrix @ model >= limits) == allowed


def test_sigma_is_that_of_values_spread_evenly_between_the_bounds():
    prior = prior_from_0_to_3(monotonic=True)
    even = np.linspace(0, 3, 10_000)
    assert 1 / prior.inverse_sigma == pytest.approx(even.std(), rel=1e-3)
    assert 1 / prior.inverse_variance == pytest.approx(even.var(), rel=1e-3)
