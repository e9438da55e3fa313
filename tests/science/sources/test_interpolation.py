import numpy as np

from noisemon.science.sources.interpolation import interpolate_rows

RAMPS = np.array([[1.0, 2.0, 3.0], [10.0, 20.0, 30.0]])


def test_each_row_is_read_at_its_own_indices():
    found = interpolate_rows(RAMPS, np.array([[0.0, 0.5], [1.25, 2.0]]))
    np.testing.assert_allclose(found, [[1, 1.5], [22.5, 30]])


def test_indices_outside_a_row_give_zero_and_not_the_next_row():
    found = interpolate_rows(RAMPS, np.array([[-0.1, 2.1], [-1.0, 3.0]]))
    assert not found.any()


def test_indices_may_have_any_number_of_axes():
    np.testing.assert_allclose(interpolate_rows(RAMPS, np.array([0.5, 0.5])), [1.5, 15])
    assert interpolate_rows(RAMPS, np.ones((2, 4, 5)))[1].tolist() == [[20] * 5] * 4
