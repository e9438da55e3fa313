import numpy as np
import pytest

from noisemon.science.robust import bracket_quantile, median, robust_sigma


def test_the_median_leaves_out_missing_values():
    values = np.array([[1, np.nan, 4, 2, 9], [np.nan] * 5])
    np.testing.assert_array_equal(median(values), [3, np.nan])


def test_a_quantile_lies_between_its_brackets():
    assert bracket_quantile(np.arange(5.0)[::-1], 0.6, axis=0) == (2, 3)


def test_outliers_barely_move_the_sigma():
    deviations = np.random.default_rng(0).normal(0, 2, 100_000)
    assert robust_sigma(deviations) == pytest.approx(2, rel=0.01)
    deviations[:1000] = 1e6
    assert robust_sigma(deviations) == pytest.approx(2, rel=0.02)
