"""Uncertainties from the scatter of sub-stacks."""

import numpy as np
import pytest

from noisemon.science.dispersion.uncertainty import standard_error


def test_equal_parts_give_the_standard_error_of_the_mean():
    values = np.array([[1.0], [2], [4], [9]])
    assert standard_error(values, np.full(4, 1 / 4)) == pytest.approx(values.std(ddof=1) / 2)


def test_a_few_unequal_parts_give_the_error_of_the_whole_stack():
    share = np.array([0.01, 0.02, 0.05, 0.1])
    values = np.random.default_rng(0).standard_normal((4, 5000)) / np.sqrt(share)[:, None]
    assert np.mean(standard_error(values, share) ** 2) == pytest.approx(1, abs=0.04)
