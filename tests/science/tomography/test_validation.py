from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.geodesy import KM_PER_DEGREE
from noisemon.science.tomography.validation import (
    checkerboard,
    explained,
    held_out_explained,
    recovered,
)
from tests.science.tomography.cases import whole_grid


def test_squares_span_twice_as_many_columns_as_rows_at_60_degrees():
    grid = whole_grid(cell_deg=1, south=58, west=0, shape=(4, 8))
    expected = np.kron([[0.06, -0.06], [-0.06, 0.06]], np.ones((2, 4)))
    assert checkerboard(grid, 2 * KM_PER_DEGREE).tolist() == expected.ravel().tolist()


def test_a_uniform_change_comes_back_with_its_sign_and_size(small_problem):
    image = recovered(np.full(len(small_problem.kernels.grid), -0.06), small_problem)
    busy = small_problem.kernels.crossings(small_problem.used) >= 10
    assert image[busy] == pytest.approx(-0.06, abs=0.01)


def test_the_explained_share_runs_from_the_mean_to_a_perfect_fit():
    observed = np.array([1.0, 3.0])
    assert explained(observed, np.array([2.0, 2.0])) == 0
    assert explained(observed, np.array([1.5, 2.5])) == 0.75
    assert explained(observed, observed) == 1
    assert np.isnan(explained(np.ones(2), observed))


def test_held_out_paths_tell_structure_from_fitted_noise(small_problem):
    noise = np.random.default_rng(0).normal(0, 0.01, len(small_problem.paths))
    assert held_out_explained(small_problem) > 0.9
    assert held_out_explained(replace(small_problem, data=noise)) < 0
