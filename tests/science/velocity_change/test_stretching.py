import numpy as np
import pytest

from noisemon.science.stretch import stretch
from noisemon.science.velocity_change.stretching import by_stretching
from tests.science.velocity_change.planted import against_a_perfect_reference, correlations, noise


def test_a_stretched_trace_is_that_of_the_changed_medium():
    change = np.array([-0.02, 0.0, 0.01])
    found = stretch(correlations(np.zeros(3)), change)
    np.testing.assert_allclose(found, correlations(change), atol=0.002)


def test_lags_that_a_stretch_brings_in_from_beyond_the_ends_are_empty():
    found = stretch(np.ones((1, 101), np.float32), np.array([0.1]))[0]
    assert found[[0, 3, -4, -1]] == pytest.approx(0, abs=1e-6)


def test_a_clock_error_is_not_a_change():
    current = correlations([0.0], clock_s=0.2) + noise(1, 0.001)
    found = by_stretching(*against_a_perfect_reference(current))
    assert found.slope.change == pytest.approx(0, abs=2e-5)


def test_sigma_is_the_scatter_that_noise_causes():
    current = correlations(np.zeros(200)) + noise(200, 0.2)
    slope = by_stretching(*against_a_perfect_reference(current)).slope
    assert np.std(slope.change / slope.sigma) == pytest.approx(1, abs=0.15)
