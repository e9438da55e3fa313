import numpy as np
import pytest

from noisemon.errors import NotEnoughDataError
from noisemon.science.shear.descent import Descent, least_squares_within
from noisemon.science.shear.prior import Prior

RISING = np.linspace(1, 2, 13)
PRIOR = Prior(np.zeros(13), np.full(13, 3.0), RISING, bottom_km=100, reach_km=70, has_moho=False)


def test_the_nearest_allowed_model_stops_at_a_bound_and_levels_a_fall():
    target = RISING.copy()
    target[12] = 5
    target[[2, 3]] = target[[3, 2]]
    expected = RISING.copy()
    expected[12] = 3
    expected[[2, 3]] = RISING[[2, 3]].mean()
    found = least_squares_within(PRIOR, np.eye(13), target)
    assert found == pytest.approx(expected, abs=1e-3)
    assert PRIOR.allows(found)


def test_the_descent_finds_what_is_measured_and_leaves_the_rest_at_the_first_guess():
    truth = 1.3 * RISING

    def residuals_of(model):
        return (model[7:] ** 3 - truth[7:] ** 3) / 0.01

    found = Descent(residuals_of, PRIOR).run(RISING)
    assert found.parameters[7:] == pytest.approx(truth[7:], abs=1e-4)
    assert found.parameters[:7] == pytest.approx(RISING[:7])
    assert np.diag(found.jacobian[:, 7:]) == pytest.approx(300 * truth[7:] ** 2, rel=0.01)


def test_a_start_without_residuals_gives_a_reason():
    with pytest.raises(NotEnoughDataError, match="traps the wave"):
        Descent(lambda model: np.full(3, np.nan), PRIOR).run(RISING)
