import numpy as np
import pytest
from scipy.io import netcdf_file

from noisemon.errors import InputError
from noisemon.formats.netcdf import DEPTH, Variable, write_cubes


def write(path, *points):
    rows = [dict(zip(("depth_km", "lat", "lon", "vs"), point, strict=True)) for point in points]
    write_cubes(path, "A model", {"": rows}, DEPTH, [Variable("vs", "vs", "km s-1", "velocity")])


def test_values_land_at_their_coordinates_across_the_antimeridian(tmp_path):
    write(tmp_path / "model.nc", (5, -40, 179.5, 3.0), (10, -39.5, -179.5, 3.5))
    with netcdf_file(tmp_path / "model.nc", mmap=False) as file:
        depth_km, lat, lon, cube = (
            file.variables[name][:] for name in ("depth", "lat", "lon", "vs")
        )
    filled = np.argwhere(np.isfinite(cube))
    found = [(depth_km[i], lat[j], lon[k], cube[i, j, k]) for i, j, k in filled]
    assert found == [(5, -40, 179.5, 3.0), (10, -39.5, 180.5, 3.5)]


@pytest.mark.parametrize(
    ("lat", "words"), [(1.4, "not on one regular grid"), (None, "needs a place")]
)
def test_points_off_a_grid_are_refused(tmp_path, lat, words):
    with pytest.raises(InputError, match=words):
        write(tmp_path / "model.nc", (5, 0, 0, 3), (5, 1, 0, 3), (5, lat, 0, 3))
