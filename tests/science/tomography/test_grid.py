import numpy as np
import pytest

from noisemon.science.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from noisemon.science.tomography.grid import ROUND_SIZES_DEG, choose_cell_deg, trace
from tests.science.tomography.cases import paths_between, whole_grid

GLOBE = whole_grid(cell_deg=3, south=-90, west=-180, shape=(60, 120))


def test_the_cells_of_the_globe_have_its_area():
    assert GLOBE.area_km2.sum() == pytest.approx(4 * np.pi * EARTH_RADIUS_KM**2, rel=1e-3)


def test_longitudes_beyond_the_antimeridian_are_negative():
    grid = whole_grid(cell_deg=1, south=0, west=179, shape=(1, 2))
    assert grid.lon.tolist() == [179.5, -179.5]


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_the_stiffness_integrates_the_squared_gradient(axis):
    # For any coordinate of the unit vector, the integral over the sphere is 8 pi / 3.
    model = GLOBE.centres[:, axis]
    assert model @ GLOBE.stiffness() @ model == pytest.approx(8 * np.pi / 3, rel=1e-3)


def test_a_trace_keeps_the_cells_within_the_margin():
    path = paths_between((0.5, 0.5, 2.5, 0.5))
    grid, rays = trace(path, cell_deg=1, margin_km=KM_PER_DEGREE)
    assert np.unique(grid.lat).tolist() == [-0.5, 0.5, 1.5, 2.5, 3.5]
    assert np.unique(grid.lon).tolist() == [-0.5, 0.5, 1.5]
    assert grid.lat[rays.indices].tolist() == [0.5, 1.5, 2.5]


def test_the_chosen_size_is_the_finest_with_three_cells_to_a_path(patch_paths):
    def crossed_cells(cell_deg):
        _, rays = trace(patch_paths, cell_deg, margin_km=0)
        return len(np.unique(rays.indices))

    chosen_deg = choose_cell_deg(patch_paths)
    finer_deg = ROUND_SIZES_DEG[ROUND_SIZES_DEG.index(chosen_deg) + 1]
    assert crossed_cells(chosen_deg) <= 3 * len(patch_paths) < crossed_cells(finer_deg)
