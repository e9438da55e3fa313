import pytest
import xarray

from tests.support import noisemon, show


def test_csv_and_netcdf_hold_the_model(planted, tmp_path):
    rows = show(planted, "shear")
    noisemon("export", "shear", "-c", planted, "--out", tmp_path / "shear.csv")
    _header, *lines = (tmp_path / "shear.csv").read_text().splitlines()
    assert len(lines) == len(rows)

    noisemon("export", "shear", "-c", planted, "--out", tmp_path / "shear.nc")
    row = rows[len(rows) // 2]
    with xarray.open_dataset(tmp_path / "shear.nc") as data:
        cell = data.sel(lat=row["lat"], lon=row["lon"], depth=row["depth_km"])
        assert float(cell.vs) == pytest.approx(row["vs_km_s"])
