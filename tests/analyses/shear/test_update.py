"""The two jobs of the shear model."""

import sys

import numpy as np
import pytest

from noisemon.analyses.maps import MAPS
from noisemon.analyses.shear.tables import SHEAR
from noisemon.analyses.shear.update import linearise, sample
from noisemon.errors import NotEnoughDataError
from noisemon.science.geodesy import geodesics
from tests.analyses.maps.support import PATCH
from tests.analyses.shear.support import EAST, WEST, methods, project_in, put_curve
from tests.support import show


def test_a_planted_anomaly_comes_back_from_waveforms(planted):
    rows = [row for row in show(planted, "shear") if row["depth_km"] == 6]
    assert len(rows) > 50
    slowest = sorted(rows, key=lambda row: row["vs_km_s"])[: len(rows) // 10]
    centre = np.mean([(row["lat"], row["lon"]) for row in slowest], axis=0)
    assert geodesics(PATCH.lat, PATCH.lon, *centre).distance_km < PATCH.radius_km


def test_only_nodes_whose_curves_changed_are_redone(tmp_path):
    project = project_in(tmp_path, "shear.max_steps=400", patient=True)
    put_curve(project, WEST)
    put_curve(project, EAST)
    sample(project, 0)
    assert methods(project) == ["sampled", "sampled"]

    put_curve(project, WEST, factor=1.001)
    put_curve(project, EAST, factor=1.02)
    linearise(project, 0)
    assert methods(project) == ["sampled", "linearised"]

    project.table(MAPS).where(lon=EAST.lon).delete()
    linearise(project, 0)
    assert project.table(SHEAR).distinct("lon") == [WEST.lon]

    linearise(project_in(tmp_path, "shear.max_steps=400", "shear.moho_km=30"), 0)
    assert methods(project) == ["linearised"]


def test_the_job_waits_for_maps_and_for_disba(tmp_path, monkeypatch):
    project = project_in(tmp_path)
    with pytest.raises(NotEnoughDataError, match="no maps"):
        sample(project, 0)
    put_curve(project, WEST)
    monkeypatch.setitem(sys.modules, "disba", None)
    with pytest.raises(NotEnoughDataError, match=r"noisemon\[shear\]"):
        sample(project, 0)


def test_the_model_goes_with_the_last_of_the_maps(tmp_path):
    project = project_in(tmp_path)
    put_curve(project, WEST)
    linearise(project, 0)
    project.table(MAPS).delete()
    with pytest.raises(NotEnoughDataError, match="no node is resolved"):
        linearise(project, 0)
    assert not project.table(SHEAR).exists()


@pytest.mark.soak
def test_processes_and_a_cluster_give_the_same_model(tmp_path):
    from distributed import LocalCluster

    def model(name, workers, scheduler=None):
        project = project_in(tmp_path / name, "shear.max_steps=2400", patient=True)
        project.workers = workers
        project.scheduler = scheduler
        put_curve(project, WEST)
        put_curve(project, EAST)
        sample(project, 0)
        assert methods(project) == ["sampled", "sampled"]
        return project.table(SHEAR).order_by(*SHEAR.key).values("vs_km_s")

    alone = model("alone", workers=1)
    assert model("processes", workers=2) == alone
    with LocalCluster(
        n_workers=2,
        processes=True,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        assert model("cluster", workers=1, scheduler=cluster.scheduler_address) == alone
        assert cluster.scheduler.n_tasks >= 4
