import json

import xarray

from tests.support import noisemon, show


def test_exported_paths_give_the_same_maps(planted, tmp_path):
    noisemon("export", "paths", "-c", planted, "--out", tmp_path / "paths.csv")
    again = noisemon("tomography", tmp_path / "paths.csv", "--cell-deg", 0.25, "--format", "json")
    assert sorted(json.loads(again.out), key=str) == sorted(show(planted, "maps"), key=str)


def test_csv_has_a_line_for_each_cell(planted, tmp_path):
    noisemon("export", "maps", "-c", planted, "--out", tmp_path / "maps.csv")
    _header, *lines = (tmp_path / "maps.csv").read_text().splitlines()
    assert len(lines) == len(show(planted, "maps"))


def test_netcdf_has_variables_for_each_wave_and_kind(planted, tmp_path):
    noisemon("export", "maps", "-c", planted, "--out", tmp_path / "maps.nc")
    with xarray.open_dataset(tmp_path / "maps.nc") as data:
        assert {"rayleigh_phase_velocity", "rayleigh_group_resolution"} <= set(data)


def test_a_time_before_the_first_version_has_no_maps(planted, tmp_path):
    options = ("--out", tmp_path / "maps.nc", "--at", "2001-01-01")
    assert "no maps kept" in noisemon("export", "maps", "-c", planted, *options, status=1).err
