"""Reading a curve between and beyond its points."""

import numpy as np
import pytest

from noisemon.science.dispersion.curve import Curve


def test_a_curve_is_straight_in_log_period_and_level_beyond_its_ends():
    curve = Curve(np.array([1, 100.0]), np.array([2, 4.0]), np.full(2, np.nan))
    assert curve.at([0.1, 10, 1000]) == pytest.approx([2, 3, 4])
