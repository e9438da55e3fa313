import numpy as np
import pytest
from scipy.io import netcdf_file

from noisemon.errors import InputError
from noisemon.formats.grids import check_name, write_maps, write_shear

CELL = {"lat": 46.0, "lon": 8.0, "sigma_km_s": 0.1}


def test_each_wave_and_kind_gets_its_own_variables(tmp_path):
    cell = CELL | {"kind": "phase", "period_s": 10, "resolution_km": 30, "paths": 5}
    rows = [
        cell | {"wave": "love", "velocity_km_s": 3.5},
        cell | {"wave": "rayleigh", "velocity_km_s": 3.0},
    ]
    write_maps(tmp_path / "maps.nc", rows, [])
    with netcdf_file(tmp_path / "maps.nc", mmap=False) as file:
        assert np.nanmax(file.variables["love_phase_velocity"][:]) == 3.5
        assert np.nanmax(file.variables["rayleigh_phase_velocity"][:]) == 3.0


def test_a_csv_name_gets_the_chosen_columns(tmp_path):
    write_shear(tmp_path / "model.CSV", [CELL], ["lon", "lat"])
    assert (tmp_path / "model.CSV").read_text() == "lon,lat\n8.0,46.0\n"


@pytest.mark.parametrize(("name", "words"), [("a.png", "must end in"), ("b/a.nc", "no folder")])
def test_a_name_that_cannot_be_written_is_refused(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        check_name(tmp_path / name)
