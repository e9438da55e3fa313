import numpy as np
import pytest
from scipy import sparse

from noisemon.errors import NotEnoughDataError
from noisemon.science.geodesy import unit_vectors
from noisemon.science.tomography import MapOptions, appraisal, velocity_map
from noisemon.science.tomography.paths import distances_km
from tests.science.tomography.cases import dense, whole_grid


def test_sigma_and_resolution_are_those_of_the_dense_matrices(small_problem, monkeypatch):
    monkeypatch.setattr(appraisal, "ROWS_AT_ONCE", 50)
    grid = small_problem.kernels.grid
    matrix = dense(small_problem.kernels)
    normal = matrix.T @ np.diag(small_problem.weights) @ matrix
    covariance = np.linalg.inv(normal + small_problem.regularisation.precision.toarray())
    widths_km = appraisal.gaussian_widths_km(covariance @ normal, grid.centres, grid)
    found = appraisal.appraise(small_problem, wavelength_km=30)
    assert found.sigma == pytest.approx(np.sqrt(np.diag(covariance)))
    assert found.resolution_km == pytest.approx(2 * widths_km)


def test_a_singular_problem_gives_a_reason():
    with pytest.raises(NotEnoughDataError, match="do not determine a map"):
        appraisal.posterior_covariance(np.ones((2, 2)), sparse.csr_array((2, 2)))


def test_resolution_is_the_width_of_a_gaussian_kernel():
    grid = whole_grid(cell_deg=0.1, south=50, west=0, shape=(60, 90))
    centres = np.repeat(unit_vectors([53.05], [4.55]), 3, axis=0)
    widths_km = np.array([15, 30, 70])
    kernels = np.exp(-0.5 * (distances_km(centres, grid.centres) / widths_km[:, None]) ** 2)
    found_km = appraisal.gaussian_widths_km(0.01 * kernels * grid.area_km2, centres, grid)
    assert found_km == pytest.approx(widths_km, rel=0.05)


def test_a_grid_too_fine_for_the_covariance_is_appraised_on_a_coarser_one(patch_paths, monkeypatch):
    options = MapOptions(cell_deg=0.1, smoothing_km=20)
    exact = velocity_map(patch_paths, 10, options)
    monkeypatch.setattr(appraisal, "MAX_CELLS", 700)
    rough = velocity_map(patch_paths, 10, options)
    assert len(rough.lat) > 700
    sigma_ratio = rough.sigma_km_s / exact.sigma_km_s
    resolution_ratio = rough.resolution_km / exact.resolution_km
    assert np.median(sigma_ratio[exact.resolved]) == pytest.approx(1, abs=0.2)
    assert np.median(resolution_ratio[exact.resolved]) == pytest.approx(1, abs=0.2)
