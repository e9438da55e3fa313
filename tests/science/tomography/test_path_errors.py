from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.tomography.path_errors import error_shapes
from tests.science.tomography.cases import paths_between

PATHS = paths_between((0, 0, 0, 1), (0, 0, 0, 2), (0, 0, 0, 4))


def test_without_stated_errors_short_paths_are_never_the_better_ones():
    middle, equal_in_velocity, equal_in_time = error_shapes(PATHS).shapes
    assert middle == pytest.approx([2, 1, 0.5])
    assert equal_in_velocity == pytest.approx([1, 1, 1])
    assert equal_in_time == pytest.approx([4, 1, 0.25], rel=0.3)


def test_stated_errors_rank_the_paths_and_are_never_scaled_below_half():
    errors = error_shapes(replace(PATHS, sigma_km_s=np.array([0.04, 0.08, 0.4])))
    for shape in errors.shapes:
        assert shape[0] < shape[1] < shape[2]
        assert shape[1] == pytest.approx(1)
    assert np.sqrt(errors.min_scale) * 4 == pytest.approx(0.08 / 2)


def test_a_path_without_an_error_among_others_counts_as_poor():
    errors = error_shapes(replace(PATHS, sigma_km_s=np.array([0.04, np.nan, 0.4])))
    _, unstated, poor = errors.shapes[0]
    assert 0.85 * poor < unstated < poor
