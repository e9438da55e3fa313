import numpy as np
import pytest

from noisemon.science.location.least_absolute import fit_least_absolute, weighted_median


def test_equal_weights_give_each_rows_median():
    values = np.array([[9, 1, 5], [2, 100, 3]])
    assert weighted_median(values, np.ones(3)).tolist() == [[5], [3]]


def test_a_value_with_most_of_the_weight_is_the_median():
    assert weighted_median(np.array([9, 1, 5]), np.array([3, 1, 1])).tolist() == [9]


def test_a_wild_point_hardly_moves_a_line():
    x = np.arange(20.0)
    y = 2 * x + 1
    y[15] += 50
    design = np.column_stack([x, np.ones(20)])
    line = fit_least_absolute(design, y, np.ones(20), guess=np.zeros(2))
    assert line == pytest.approx([2, 1], abs=0.02)  # least squares has a slope of 2.41
