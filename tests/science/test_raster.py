import numpy as np
import pytest

from noisemon.science.raster import Raster, longitude_span, spacing_deg


def test_values_land_in_their_cells_inside_a_blank_border():
    lat = np.array([0.1, 0.3])
    lon = np.array([7.1, 7.0])
    raster = Raster.around(lat, lon, 0.1)
    assert raster.lat.tolist() == [0.0, 0.1, 0.2, 0.3, 0.4]
    assert raster.lon.tolist() == [6.9, 7.0, 7.1, 7.2]
    expected = np.full((5, 4), np.nan)
    expected[1, 2] = 5
    expected[3, 1] = 6
    np.testing.assert_array_equal(raster.image(lat, lon, [5, 6]), expected)


def test_longitudes_run_on_across_the_antimeridian():
    lon = np.array([179.0, -179.0])
    raster = Raster.around(np.zeros(2), lon, 1.0)
    assert raster.lon.tolist() == [178, 179, 180, 181, 182]
    assert raster.unwrap_lon(lon).tolist() == [179, 181]


def test_a_global_grid_has_no_cell_beyond_a_pole_and_none_twice():
    lat, lon = np.meshgrid(np.arange(-90.0, 91, 30), np.arange(-180.0, 180, 30))
    raster = Raster.around(lat.ravel(), lon.ravel(), 30.0)
    assert raster.lat.tolist() == list(range(-90, 91, 30))
    assert raster.lon.tolist() == list(range(-180, 180, 30))


def test_a_point_outside_is_placed_on_the_edge():
    raster = Raster.around(np.array([10.0, 12.0]), np.array([20.0, 22.0]), 1.0)
    row, column = raster.nearest_cell(np.array([50.0, 10.4]), np.array([0.0, 21.6]))
    assert row.tolist() == [4, 1]
    assert column.tolist() == [0, 3]


@pytest.mark.parametrize(
    ("lon", "span"),
    [([10, -5, 3], (-5, 10)), ([170, -170], (170, 190)), ([350, 5], (-10, 5)), ([7], (7, 7))],
)
def test_the_span_goes_the_short_way_round(lon, span):
    assert longitude_span(np.array(lon, float)) == span


def test_the_spacing_is_the_least_step_and_ignores_rounding():
    assert spacing_deg(np.array([0.3, 0.1 + 0.2, 0.8]), np.array([1.0, 1.25, 2.0])) == 0.25


def test_a_lone_cell_is_a_degree_wide():
    assert spacing_deg(np.array([46.2]), np.array([7.5])) == 1
