import numpy as np
import pytest

from noisemon.science.tomography import sensitivity
from noisemon.science.tomography.kernels import fat_rays
from tests.science.tomography.cases import dense, paths_between


def test_forward_and_adjoint_are_the_matrix_and_its_transpose(small_problem):
    kernels = small_problem.kernels
    model = np.random.default_rng(0).standard_normal(len(kernels.grid))
    matrix = dense(kernels)
    assert kernels.forward(model) == pytest.approx(matrix @ model)
    assert kernels.adjoint(small_problem.data) == pytest.approx(matrix.T @ small_problem.data)


@pytest.mark.parametrize("sparse_cost", [0, np.inf], ids=["sparse", "dense"])
def test_either_way_gives_the_normal_matrix(small_problem, monkeypatch, sparse_cost):
    monkeypatch.setattr(sensitivity, "SPARSE_PRODUCT_COST", sparse_cost)
    monkeypatch.setattr(sensitivity, "DENSE_PATHS_AT_ONCE", 40)
    weights = np.linspace(0, 2, len(small_problem.paths))
    matrix = dense(small_problem.kernels)
    expected = matrix.T @ np.diag(weights) @ matrix
    np.testing.assert_allclose(small_problem.kernels.normal_matrix(weights), expected, atol=1e-12)


def test_only_used_paths_count_as_crossings():
    cross = paths_between((0.5, 1.5, 2.5, 1.5), (1.5, 0.5, 1.5, 2.5))
    kernels = fat_rays(cross, cell_deg=1, wavelength_km=10)
    both = kernels.crossings(np.array([True, True]))
    assert sorted(both[both > 0]) == [1, 1, 1, 1, 2]
    one = kernels.crossings(np.array([True, False]))
    assert kernels.grid.lon[one > 0].tolist() == [1.5, 1.5, 1.5]
