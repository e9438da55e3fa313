"""`noisemon tomography` on files of paths."""

import json

import numpy as np
import pytest
import xarray

from benchmarks._paths import (
    mean_velocity,
    nearest_cell,
    planted_paths,
    read_csv,
    squares,
    write_paths,
)
from tests.support import field_data, noisemon

HEADER = "lat_a,lon_a,lat_b,lon_b,period_s,velocity_km_s,sigma_km_s\n"
MAP_HEADER = "wave,kind,period_s,lat,lon,velocity_km_s,sigma_km_s,resolution_km,paths"


def rows_of(*arguments):
    return json.loads(noisemon(*arguments, "--format", "json").out)


def columns(rows, *names):
    return [np.array([row[name] for row in rows]) for name in names]


@pytest.fixture(scope="module")
def pacific(tmp_path_factory):
    paths = planted_paths(squares(2), 20, 600, (-17, 180))
    return write_paths(tmp_path_factory.mktemp("paths") / "paths.csv", paths, 8)


def test_the_map_has_the_columns_of_the_table(pacific):
    rows = rows_of("tomography", pacific, "--period", 8, "--cell-deg", 0.5)
    assert ",".join(rows[0]) == MAP_HEADER
    lat, lon, velocity = columns(rows, "lat", "lon", "velocity_km_s")
    assert set(lat % 0.5) == {0.25}
    assert lon.min() < -178
    assert lon.max() > 178
    assert np.corrcoef(velocity, squares(2)(lat, lon))[0, 1] > 0.7


def test_netcdf_holds_the_same_map_across_the_antimeridian(pacific, tmp_path):
    rows = rows_of("tomography", pacific, "--wave", "love")
    noisemon("tomography", pacific, "--wave", "love", "--out", tmp_path / "maps.nc")
    with xarray.open_dataset(tmp_path / "maps.nc") as data:
        assert data.attrs["Conventions"].startswith("CF-")
        assert data.lon.units == "degrees_east"
        assert np.all(np.diff(data.lon) > 0)
        assert np.ptp(data.lon.values) < 10
        velocity = data.love_phase_velocity.sel(period=8)
        assert int(velocity.count()) == len(rows)
        for row in rows[::17]:
            cell = velocity.sel(lat=row["lat"], lon=row["lon"] % 360, method="nearest")
            assert float(cell) == pytest.approx(row["velocity_km_s"])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,2,3,4,5,3100,", "line 3, column velocity_km_s: 3100.0 is too fast; it looks like m/s"),
        (
            "1,2,3,4,5,3.1,20",
            "line 3, column sigma_km_s: 20.0 exceeds the velocity; it looks like m/s",
        ),
        ("1,2,3,4,5,fast,", "line 3, column velocity_km_s: 'fast' is not a number"),
        ("1,2,3,4,5,-3,", "line 3, column velocity_km_s: -3.0 is not positive"),
        ("1,2,3,4,0,3,", "line 3, column period_s"),
        ("121,25,3,4,5,3,", "line 3, column lat_a: 121 is outside -90 to 90; are latitude and"),
        ("1,2,3", "line 3, column lon_b: the value is missing"),
    ],
)
def test_a_malformed_table_is_refused_by_line_and_column(tmp_path, row, message):
    (tmp_path / "paths.csv").write_text(f"{HEADER}1,2,3,4,5,3,0.1\n{row}\n")
    assert message in noisemon("tomography", tmp_path / "paths.csv", status=2).err


def test_bad_options_and_too_few_paths(pacific, tmp_path):
    assert "its periods are 8" in noisemon("tomography", pacific, "--period", 9, status=2).err
    assert "--cell-deg" in noisemon("tomography", pacific, "--cell-deg", -1, status=2).err
    assert ".nc" in noisemon("tomography", pacific, "--out", tmp_path / "x.txt", status=2).err
    (tmp_path / "few.csv").write_text(f"{HEADER}1,2,3,4,5,3,\n")
    assert "too few paths: 1" in noisemon("tomography", tmp_path / "few.csv", status=1).err


def test_australia_against_the_published_map():
    folder = field_data("australia")
    rows = rows_of("tomography", folder / "paths.csv")
    found = nearest_cell(*columns(rows, "lat", "lon", "velocity_km_s"))
    paths = read_csv(folder / "paths.csv")
    ends_deg = [paths[name] for name in ("lat_a", "lon_a", "lat_b", "lon_b")]
    residual_km_s = paths["velocity_km_s"] - mean_velocity(*ends_deg, found, points=50)
    assert 1 - np.mean(residual_km_s**2) / paths["velocity_km_s"].var() > 0.785
    published = read_csv(folder / "published-map.csv")
    dense = published[published["paths"] >= 20]
    assert np.corrcoef(found(dense["lat"], dense["lon"]), dense["velocity_km_s"])[0, 1] >= 0.92
