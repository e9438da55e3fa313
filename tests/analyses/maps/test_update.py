"""The maps job, from waveforms and from paths."""

import numpy as np
import pytest

from noisemon.analyses.maps.tables import MAP_VERSIONS, MAPS
from noisemon.analyses.maps.update import remake_maps
from noisemon.errors import NotEnoughDataError
from noisemon.science.geodesy import destination, geodesics
from noisemon.simulate.network import START_NS
from noisemon.simulate.world import Anomaly
from noisemon.times import DAY
from tests.analyses.maps.support import (
    KEY,
    PATCH,
    PATHS,
    TASK,
    empty_project,
    faster,
    feed,
    simulated,
)
from tests.support import show


def map_at(project, period_s, kind="phase"):
    rows = show(project, "maps", "--where", f"period_s={period_s}", "--where", f"kind={kind}")
    return [np.array([row[name] for row in rows]) for name in ("lat", "lon", "velocity_km_s")]


@pytest.mark.parametrize("kind", ["phase", "group"])
def test_a_planted_anomaly_comes_back_from_waveforms(planted, kind):
    lat, lon, velocity_km_s = map_at(planted, 6, kind)
    slowest = np.argmin(velocity_km_s)
    assert geodesics(PATCH.lat, PATCH.lon, lat[slowest], lon[slowest]).distance_km < 30
    assert -0.08 < velocity_km_s[slowest] / np.median(velocity_km_s) - 1 < -0.015


def checkerboard():
    """Three by three patches, 80 km apart, that are 6% fast and slow by turns."""
    north, east = np.mgrid[-1:2, -1:2].reshape(2, -1)
    lat, lon = destination(46, 9, np.degrees(np.arctan2(east, north)), 80 * np.hypot(north, east))
    changes = 0.06 * (-1.0) ** (north + east)
    return tuple(Anomaly(lat[k], lon[k], 24, changes[k]) for k in range(len(changes)))


def test_a_checkerboard_comes_back_from_waveforms(tmp_path):
    patches = checkerboard()
    project = simulated(tmp_path, 16, patches, "dispersion.periods_s=[5]")
    lat, lon, velocity_km_s = map_at(project, 5)
    true_change = np.zeros(len(lat))
    for patch in patches:
        radii_away = geodesics(patch.lat, patch.lon, lat, lon).distance_km / patch.radius_km
        true_change += patch.change * np.exp(-0.5 * radii_away**2)
    assert np.corrcoef(velocity_km_s, true_change)[0, 1] > 0.95


def test_a_version_is_made_only_when_inputs_or_settings_change(tmp_path):
    feed(tmp_path, 0, PATHS)
    assert feed(tmp_path, 1, PATHS).table(MAP_VERSIONS).count() == 1
    feed(tmp_path, 2, faster(PATHS, 0.01))
    project = feed(tmp_path, 3, faster(PATHS, 0.01), "tomography.cell_deg=0.5")
    times_ns = project.table(MAP_VERSIONS).order_by("time").values("time")
    assert times_ns == [START_NS + day * DAY for day in (0, 2, 3)]
    assert {cell.lat % 0.5 for cell in project.table(MAPS).rows()} == {0.25}


def test_the_job_thins_the_versions_as_the_settings_say(tmp_path):
    feed(tmp_path, 0, PATHS)
    project = feed(tmp_path, 100, faster(PATHS, 0.01), "tomography.keep_months=3")
    assert project.table(MAP_VERSIONS).values("time") == [START_NS + 100 * DAY]


def test_a_map_that_loses_its_paths_gives_way_to_a_reason(tmp_path):
    project = feed(tmp_path, 0, PATHS)
    with pytest.raises(NotEnoughDataError, match="too few paths: 4"):
        feed(tmp_path, 1, PATHS[:4])
    assert project.table(MAPS).rows() == []
    with pytest.raises(NotEnoughDataError, match="too few paths: 0"):
        feed(tmp_path, 2, PATHS[:0])


def test_a_run_that_is_out_of_time_leaves_the_rest_to_the_next(tmp_path):
    project = empty_project(tmp_path, "tomography.budget_s=1e-9")
    inputs = {KEY: TASK.inputs, KEY._replace(period_s=10.0): TASK.inputs}
    with pytest.raises(NotEnoughDataError, match="1 of 2 maps are made"):
        remake_maps(project, inputs, START_NS)
    remake_maps(project, inputs, START_NS)
    assert set(project.table(MAPS).distinct("period_s")) == {8, 10}
