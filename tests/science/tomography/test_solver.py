import numpy as np
import pytest

from noisemon.science.geodesy import EARTH_RADIUS_KM
from noisemon.science.tomography.solver import factorised, penalty, solve
from tests.science.tomography.cases import dense, whole_grid

GLOBE = whole_grid(cell_deg=5, south=-90, west=-180, shape=(36, 72))


def test_the_penalty_integrates_damping_gradient_and_curvature():
    # For m = sin(lat), the Laplacian is -2 m / R^2, and m^2 integrates to 4 pi R^2 / 3.
    model = GLOBE.centres[:, 2]
    well_crossed = np.full(len(GLOBE), 100)
    matrix = penalty(GLOBE, well_crossed, smoothing_km=4000, aperture_km=10_000)
    terms = 1 / 5000**2 + 2 / EARTH_RADIUS_KM**2 + (4000 * 2 / EARTH_RADIUS_KM**2) ** 2
    expected = terms * 4 * np.pi * EARTH_RADIUS_KM**2 / 3
    assert model @ matrix @ model == pytest.approx(expected, rel=0.005)


def test_cells_without_paths_are_damped_four_times_as_much():
    uniform = np.ones(len(GLOBE))
    empty = penalty(GLOBE, np.zeros(len(GLOBE)), smoothing_km=100, aperture_km=1000)
    crossed = penalty(GLOBE, np.full(len(GLOBE), 100), smoothing_km=100, aperture_km=1000)
    assert uniform @ empty @ uniform == pytest.approx(4 * (uniform @ crossed @ uniform))


def test_a_factorised_matrix_undoes_the_matrix(small_problem):
    matrix = small_problem.regularisation.precision
    model = np.random.default_rng(0).standard_normal(matrix.shape[0])
    assert factorised(matrix)(matrix @ model) == pytest.approx(model)


def test_the_solution_is_that_of_the_dense_normal_equations(small_problem):
    weights = small_problem.weights
    precision = small_problem.regularisation.precision
    matrix = dense(small_problem.kernels)
    normal = matrix.T @ np.diag(weights) @ matrix + precision.toarray()
    expected = np.linalg.solve(normal, matrix.T @ (weights * small_problem.data))
    found = solve(small_problem.kernels, weights, precision, small_problem.data)
    assert found == pytest.approx(expected, abs=1e-4)
