import json
from dataclasses import replace

import numpy as np
import pytest
import xarray

from benchmarks._paths import planted_paths, squares
from noisemon.analyses.maps import update
from noisemon.analyses.maps.changes import MAP_CHANGES
from noisemon.analyses.maps.tables import MAP_CONTENTS, MAP_VERSIONS, MAPS
from noisemon.analyses.registry import find_plot
from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import MapKey
from noisemon.science.geodesy import destination, geodesics
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.world import Anomaly, Medium, scattered_sites
from noisemon.store.project import Project
from noisemon.store.query import select
from noisemon.times import DAY, iso
from tests.support import backfilled, noisemon, show
from tests.web.serving import client, project_with

PATCH = Anomaly(46.25, 8.7, 30, -0.06)
KEY = MapKey("rayleigh", "phase", 8.0)


def simulated(folder, stations, anomalies, *settings):
    sites = scattered_sites(stations, 240, np.random.default_rng(3))
    network = Network(sites, Medium(anomalies=anomalies), None, 1.0, (3.0, 30.0), local_noise=0.1)
    network.write(folder, network.motion(16))
    return backfilled(folder, *settings)


def map_at(project, period_s, kind="phase"):
    rows = show(project, "maps", "--where", f"period_s={period_s}", "--where", f"kind={kind}")
    return [np.array([row[name] for row in rows]) for name in ("lat", "lon", "velocity_km_s")]


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """From waveforms, through the correlation, dispersion, map and shear jobs."""
    settings = "dispersion.periods_s=[4,6,9,12]", "shear.enabled=true", "tomography.cell_deg=0.25"
    settings += "shear.linearised_budget_s=600", "shear.sampler_budget_s=0"
    return simulated(tmp_path_factory.mktemp("planted"), 12, (PATCH,), *settings)


@pytest.mark.parametrize("kind", ["phase", "group"])
def test_a_planted_anomaly_comes_back_from_waveforms(planted, kind):
    lat, lon, velocity = map_at(planted, 6, kind)
    slowest = np.argmin(velocity)
    assert geodesics(PATCH.lat, PATCH.lon, lat[slowest], lon[slowest]).distance_km < 30
    assert -0.08 < velocity[slowest] / np.median(velocity) - 1 < -0.015


def test_the_anomaly_is_in_the_shear_model(planted):
    rows = [row for row in show(planted, "shear") if row["depth_km"] == 6]
    assert len(rows) > 50
    slowest = sorted(rows, key=lambda row: row["vs_km_s"])[: len(rows) // 10]
    centre = np.mean([(row["lat"], row["lon"]) for row in slowest], axis=0)
    assert geodesics(PATCH.lat, PATCH.lon, *centre).distance_km < PATCH.radius_km


def test_a_checkerboard_comes_back_from_waveforms(tmp_path):
    north, east = np.mgrid[-1:2, -1:2].reshape(2, -1)
    places = destination(46, 9, np.degrees(np.arctan2(east, north)), 80 * np.hypot(north, east))
    patches = tuple(map(Anomaly, *places, [24] * 9, 0.06 * (-1.0) ** (north + east)))
    project = simulated(
        tmp_path, 16, patches, "dispersion.periods_s=[4,5,6]", "shear.enabled=false"
    )
    lat, lon, velocity = map_at(project, 5)
    truth = sum(
        p.change * np.exp(-0.5 * (geodesics(p.lat, p.lon, lat, lon).distance_km / p.radius_km) ** 2)
        for p in patches
    )
    assert np.corrcoef(velocity, truth)[0, 1] > 0.85


def test_exported_paths_give_the_same_maps(planted, tmp_path):
    noisemon("export", "paths", "-c", planted, "--out", tmp_path / "paths.csv")
    again = noisemon("tomography", tmp_path / "paths.csv", "--cell-deg", 0.25, "--format", "json")
    assert sorted(json.loads(again.out), key=str) == sorted(show(planted, "maps"), key=str)


def test_exports(planted, tmp_path):
    for name in ("maps", "shear"):
        noisemon("export", name, "-c", planted, "--out", tmp_path / f"{name}.nc")
        noisemon("export", name, "-c", planted, "--out", tmp_path / f"{name}.csv")
        rows = show(planted, name)
        assert len((tmp_path / f"{name}.csv").read_text().splitlines()) == len(rows) + 1
    with xarray.open_dataset(tmp_path / "shear.nc") as data:
        row = rows[len(rows) // 2]
        cell = data.sel(lat=row["lat"], lon=row["lon"], depth=row["depth_km"])
        assert float(cell.vs) == pytest.approx(row["vs_km_s"])
    with xarray.open_dataset(tmp_path / "maps.nc") as data:
        assert {"rayleigh_phase_velocity", "rayleigh_group_resolution"} <= set(data)
    early = "--out", tmp_path / "x.nc", "--at", "2001-01-01"
    assert "no maps kept" in noisemon("export", "maps", "-c", planted, *early, status=1).err


@pytest.mark.parametrize(
    "kind",
    [
        "map",
        "map-quality",
        "map-misfit",
        "checkerboard",
        "shear-slice",
        "shear-section",
        "shear-node",
    ],
)
def test_plots(planted, tmp_path, kind):
    noisemon("plot", kind, "-c", planted, "--out", tmp_path / "plot.svg")
    assert (tmp_path / "plot.svg").stat().st_size > 5000


def test_places_in_plots(planted, tmp_path):
    figure, _ = find_plot("shear-node").figures(Project(planted), {"node": "46.1, 8.9"})
    assert "46.125, 8.875" in figure.title
    out = "--out", tmp_path / "x.png"
    assert (
        "LAT,LON"
        in noisemon("plot", "shear-node", "-c", planted, "--node", "x", *out, status=2).err
    )
    away = "--from", "10,10", "--to", "11,11"
    assert "no node" in noisemon("plot", "shear-section", "-c", planted, *away, *out, status=1).err


def test_pages(planted):
    for page in ("maps", "shear"):
        assert client(planted).get(f"/{page}").status_code == 200


@pytest.fixture
def feed(tmp_path, monkeypatch):
    """Run the job on a day, as if these were the accepted paths."""
    (tmp_path / "noisemon.toml").write_text('[inventory]\npaths = ["stations.xml"]\n')

    def run(day, paths, *settings):
        monkeypatch.setattr(
            update, "_accepted", lambda _: {KEY: np.array(paths.columns)} if len(paths) else {}
        )
        project = project_with(tmp_path, *settings)
        update.update_maps(project, START_NS + day * DAY)
        return project

    return run


@pytest.fixture(scope="module")
def paths():
    return planted_paths(squares(1), 8, 200, (46, 9))


def faster(paths, km_s):
    return replace(paths, velocity_km_s=paths.velocity_km_s + km_s)


def test_a_version_is_made_only_when_inputs_or_settings_change(feed, paths):
    feed(0, paths)
    assert len(select(feed(1, paths), MAP_VERSIONS)) == 1
    feed(2, faster(paths, 0.01))
    project = feed(3, faster(paths, 0.01), "tomography.cell_deg=0.5")
    assert [row["time"] for row in select(project, MAP_VERSIONS)] == [
        iso(START_NS + d * DAY) for d in (0, 2, 3)
    ]
    assert {row["lat"] % 0.5 for row in select(project, MAPS)} == {0.25}


def test_changes_are_since_last_month(feed, paths):
    assert select(feed(0, paths), MAP_CHANGES) == []
    for day, km_s in ((10, 0.1), (35, 0.15), (45, 0.3)):
        project = feed(day, faster(paths, km_s))
    changes = select(project, MAP_CHANGES)
    assert {row["since"] for row in changes} == {iso(START_NS + 10 * DAY)}
    assert [row["change_km_s"] for row in changes] == pytest.approx([0.2] * len(changes), abs=0.02)
    assert "2024-03-11" in find_plot("map-change").figures(project, {})[0].title


def test_old_versions_are_thinned(feed, paths):
    for day in range(0, 200, 5):
        project = feed(day, faster(paths, day / 1000), "tomography.keep_months=4")
    days = [(row["time"] - START_NS) // DAY for row in MAP_CONTENTS.get(project.results.db)]
    assert len(days) == len(select(project, MAP_VERSIONS)) < 15
    assert max(days) == 195 and 75 <= min(days) <= 105


def test_a_map_that_loses_its_paths_gives_way_to_a_reason(feed, paths):
    project = feed(0, paths)
    with pytest.raises(NotEnoughDataError, match="too few paths: 4"):
        feed(1, paths[:4])
    assert select(project, MAPS) == []
    with pytest.raises(NotEnoughDataError, match="too few paths: 0"):
        feed(2, paths[:0])
