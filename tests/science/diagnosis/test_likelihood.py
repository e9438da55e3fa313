import numpy as np
import pytest

from noisemon.science.diagnosis.likelihood import AMPLITUDE_SCATTER, log_likelihood


@pytest.mark.parametrize("expected", [0.1, 2.0, 12.0])
@pytest.mark.parametrize("match", [-9.0, 0.0, 1.5, 10.0])
def test_the_closed_form_is_the_maximum_over_the_size_of_the_waves(match, expected):
    size = np.linspace(0, 20, 20_001)
    spread = (AMPLITUDE_SCATTER * expected) ** 2
    trials = size * match - size**2 / 2 - (size - expected) ** 2 / (2 * spread)
    best = trials.max() - np.log(1 + spread) / 2
    assert log_likelihood(np.array(match), np.array(expected)) == pytest.approx(best, abs=1e-3)


def test_a_side_of_which_nothing_is_expected_says_nothing():
    assert log_likelihood(np.array([-3, 3]), np.array(1e-3)) == pytest.approx(0, abs=0.01)
