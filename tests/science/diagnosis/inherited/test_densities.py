"""The error distributions."""

import numpy as np
import pytest

from noisemon.science.diagnosis.inherited.densities import concentration, lag_density, phase_ratio


@pytest.mark.parametrize("variance_rad2", [0.01, 1.0, 30.0])
def test_a_random_phase_gives_a_ratio_of_one_on_average(variance_rad2):
    cosine = np.cos(np.linspace(0, 2 * np.pi, 2000, endpoint=False))
    assert phase_ratio(cosine, concentration(variance_rad2)).mean() == pytest.approx(1)


def test_the_density_of_a_lag_integrates_to_one():
    assert lag_density(np.arange(-500, 500, 0.1), 4.0).sum() * 0.1 == pytest.approx(1, abs=1e-4)
