import numpy as np
import pytest

from noisemon.science.tomography.box import Box
from tests.science.tomography.cases import paths_between


def test_a_box_across_the_antimeridian_runs_past_180_degrees():
    box = Box.around(paths_between((0.5, 178.5, 1.5, -178.5)), cell_deg=1, margin_km=0)
    assert box == Box(cell_deg=1, south=0, west=178, shape=(2, 4))
    assert not box.wraps


def test_a_box_holds_the_bow_of_a_great_circle():
    # The path's highest latitude is atan(tan 60 / cos 45), which is 67.8 degrees.
    box = Box.around(paths_between((60, -45, 60, 45)), cell_deg=1, margin_km=0)
    assert box.south + box.shape[0] == 68


def test_a_box_over_the_pole_goes_all_the_way_round():
    box = Box.around(paths_between((85.5, 0, 85.5, 180)), cell_deg=1, margin_km=10)
    assert box == Box(cell_deg=1, south=85, west=-180, shape=(5, 360))
    assert box.wraps


def test_a_point_outside_takes_the_nearest_cell_at_the_edge():
    box = Box(cell_deg=1, south=0, west=178, shape=(2, 4))
    lat = np.array([1.5, 0.5, 0.5, 9.0])
    lon = np.array([-179.5, 170.0, -170.0, 178.5])
    assert box.index(lat, lon).tolist() == [6, 0, 3, 4]


def test_a_ray_is_shared_among_cells_by_its_length_in_each():
    box = Box(cell_deg=1, south=0, west=0, shape=(4, 1))
    rays = box.rays(paths_between((0.5, 0.5, 2.5, 0.5)), samples_per_cell=100)
    assert rays.toarray()[0] == pytest.approx([0.25, 0.5, 0.25, 0], abs=0.005)
