"""`noisemon shear` on a curve and on maps."""

import json
import sys

import numpy as np
import pytest
import xarray

from benchmarks.shear import known_curve, true_vs
from tests.support import field_data, noisemon


def rows_of(*arguments):
    return json.loads(noisemon(*arguments, "--format", "json").out)


@pytest.fixture(scope="module")
def curve_file(tmp_path_factory):
    curve = known_curve("two-layer crust").curve
    table = np.column_stack([curve.period_s, curve.velocity_km_s])[::2]
    file = tmp_path_factory.mktemp("curve") / "curve.csv"
    np.savetxt(file, table, delimiter=",", header="period_s,velocity_km_s")
    return file


@pytest.fixture(scope="module")
def short_run(curve_file):
    return noisemon("shear", curve_file, "--max-steps", 800, "--format", "json")


def test_the_profile_of_one_curve_covers_the_truth(short_run):
    rows = json.loads(short_run.out)
    assert list(rows[0])[:5] == ["lat", "lon", "depth_km", "vs_km_s", "sigma_km_s"]
    assert rows[0]["lat"] is None
    assert rows[0]["method"] == "sampled"
    true_km_s = true_vs("two-layer crust", [row["depth_km"] for row in rows])
    errors_km_s = np.array([row["vs_km_s"] for row in rows]) - true_km_s
    assert np.mean(np.abs(errors_km_s) < [2 * row["sigma_km_s"] for row in rows]) > 0.9


def test_the_command_says_when_it_has_not_converged(short_run):
    assert "not converged" in short_run.err


def test_the_command_says_what_to_install(curve_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "disba", None)
    assert "noisemon[shear]" in noisemon("shear", curve_file, status=2).err


def one_row_of_nodes(maps_file, out):
    """Copy only the cells at one latitude in the middle of the maps."""
    header, *lines = maps_file.read_text().splitlines()
    middle_lat = lines[len(lines) // 2].split(",")[header.split(",").index("lat")]
    out.write_text("\n".join([header, *(line for line in lines if f",{middle_lat}," in line)]))
    return out


def test_taipei_from_paths_to_a_shallow_model(tmp_path):
    maps = tmp_path / "maps.csv"
    fits = rows_of("tomography", field_data("taipei") / "paths.csv", "--summary", "--out", maps)
    basin = [row for row in fits if 0.8 <= row["period_s"] <= 2.5]
    assert len(basin) == 18
    assert min(row["variance_explained"] for row in basin) > 0.4
    assert min(row["held_out_explained"] for row in basin) > 0.2
    assert "too few paths" in fits[-1]["reason"]

    few = one_row_of_nodes(maps, tmp_path / "few.csv")
    options = ("--maps", "--quick", "--workers", 1, "--summary", "--out", tmp_path / "vs.nc")
    assert np.median([row["misfit"] for row in rows_of("shear", few, *options)]) < 0.15
    with xarray.open_dataset(tmp_path / "vs.nc") as data:
        assert data.depth.positive == "down"
        assert data.depth.max() < 4
        top_km_s = data.vs.sel(depth=0.2, method="nearest").median()
        deep_km_s = data.vs.sel(depth=1.5, method="nearest").median()
    assert 0.86 < top_km_s < 1.4
    assert 1.53 < deep_km_s < 2.29
