"""Folding, and the Green's function."""

import numpy as np
import pytest

from noisemon.science.dispersion.green import fold, greens_function, sides


def test_both_sides_start_at_lag_zero():
    assert sides(np.array([1, 2, 3, 4, 5])).tolist() == [[3, 4, 5], [3, 2, 1]]


def test_the_greens_function_is_minus_the_derivative_of_the_symmetric_part():
    lag_s = np.arange(-400, 401) / 2
    acausal_pulse = np.exp(-(((lag_s + 50) / 5) ** 2))
    green = greens_function(fold(acausal_pulse), 2)
    widths_away = (lag_s[400:] - 50) / 5
    assert green == pytest.approx(widths_away / 5 * np.exp(-(widths_away**2)), abs=1e-6)
