import numpy as np
import pytest

from benchmarks.shear import known_curve
from noisemon.analyses.maps.tables import MAPS
from noisemon.analyses.shear import nodes, update
from noisemon.analyses.shear.tables import SHEAR, SHEAR_NODES, load_node
from noisemon.errors import NotEnoughDataError
from noisemon.store.query import select
from tests.web.serving import project_with

PLACES = [(46.25, 9.25), (46.25, 9.75)]


@pytest.fixture
def project_in(tmp_path):
    def make(name, *settings, patient=False):
        (tmp_path / name).mkdir(exist_ok=True)
        (tmp_path / name / "noisemon.toml").write_text('[inventory]\npaths = ["stations.xml"]\n')
        project = project_with(tmp_path / name, "shear.linearised_budget_s=600", *settings)
        project.patient = patient
        return project

    return make


def put_curve(project, place, factor=1.0, wave="rayleigh", kind="phase", periods=4):
    curve = known_curve("two-layer crust", wave=wave, kind=kind).curve
    points = list(zip(curve.period_s[::4], curve.velocity_km_s[::4], strict=True))[:periods]
    rows = [(wave, kind, t, *place, v * factor, 0.03, 50, 9) for t, v in points]
    MAPS.put_tuples(project.results.db, rows)


def methods(project):
    return [row["method"] for row in select(project, SHEAR_NODES)]


def test_only_nodes_whose_curves_changed_are_redone(project_in):
    project = project_in("a", "shear.max_steps=400", patient=True)
    for place in PLACES:
        put_curve(project, place)
    update.sample(project, 0)
    assert methods(project) == ["sampled", "sampled"]
    put_curve(project, PLACES[0], 1.001)
    put_curve(project, PLACES[1], 1.02)
    update.linearise(project, 0)
    assert methods(project) == ["sampled", "linearised"]
    MAPS.delete(project.results.db, "lon = 9.75")
    update.linearise(project, 0)
    assert {row["lon"] for row in select(project, SHEAR)} == {9.25}
    update.linearise(project_in("a", "shear.max_steps=400", "shear.moho_km=30"), 0)
    assert methods(project) == ["linearised"]


def test_the_sampler_resumes_to_the_result_of_an_unbroken_run(project_in, monkeypatch):
    whole = project_in("whole", "shear.max_steps=1200", patient=True)
    broken = project_in("broken", "shear.max_steps=1200")
    for project in (whole, broken):
        put_curve(project, PLACES[0])
    update.sample(whole, 0)
    update.linearise(broken, 0)

    def one_round(project, _):
        before = load_node(project.results.db, PLACES[0])["chains"]
        steps = len(before["states"]) if before else 0
        return lambda: (
            len((load_node(project.results.db, PLACES[0])["chains"] or {}).get("states", ()))
            == steps
        )

    monkeypatch.setattr(update, "_timer", one_round)
    for _ in range(2):
        with pytest.raises(NotEnoughDataError, match="0 of 1 nodes are sampled"):
            update.sample(project_in("broken", "shear.max_steps=1200"), 0)
        assert methods(broken) == ["linearised"] and select(broken, SHEAR)
    update.sample(broken, 0)
    assert select(broken, SHEAR) == select(whole, SHEAR)


def test_a_budget_bounds_the_linearised_model(project_in):
    project = project_in("a", "shear.linearised_budget_s=0")
    for place in PLACES:
        put_curve(project, place)
    with pytest.raises(NotEnoughDataError, match="1 of 2"):
        update.linearise(project, 0)
    update.linearise(project, 0)
    assert len(methods(project)) == 2


def test_two_processes_do_not_linearise_at_once(project_in):
    project = project_in("a")
    put_curve(project, PLACES[0])
    with project.lock("shear-linearised"), pytest.raises(NotEnoughDataError, match="running"):
        update.linearise(project, 0)


def test_the_choice_of_curves(project_in):
    project = project_in("a")
    put_curve(project, PLACES[0], periods=3)
    with pytest.raises(NotEnoughDataError, match="no node is resolved at 4 periods"):
        update.linearise(project, 0)
    put_curve(project, PLACES[0], kind="group")
    put_curve(project, PLACES[0], wave="love")
    for joint, curves in (("false", "rayleigh group"), ("true", "rayleigh group, love phase")):
        update.linearise(project_in("a", f"shear.joint={joint}"), 0)
        assert [row["curves"] for row in select(project, SHEAR_NODES)] == [curves]


def test_the_job_waits_for_maps_and_for_disba(project_in, monkeypatch):
    project = project_in("a")
    with pytest.raises(NotEnoughDataError, match="no maps"):
        update.sample(project, 0)
    put_curve(project, PLACES[0])
    monkeypatch.setattr(nodes, "has_disba", lambda *_: False)
    with pytest.raises(NotEnoughDataError, match=r"noisemon\[shear\]"):
        update.sample(project, 0)


@pytest.mark.soak
def test_processes_and_a_cluster_give_the_same_model(project_in):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    models = []
    with LocalCluster(n_workers=2, processes=True, **options) as cluster:
        for k, where in enumerate([(1, None), (2, None), (1, cluster.scheduler_address)]):
            project = project_in(str(k), "shear.max_steps=2400", patient=True)
            project.workers, project.scheduler = where
            for place in PLACES:
                put_curve(project, place)
            update.sample(project, 0)
            assert methods(project) == ["sampled", "sampled"]
            models.append([row["vs_km_s"] for row in select(project, SHEAR)])
        assert cluster.scheduler.n_tasks >= 4
    assert np.array_equal(models[0], models[1]) and np.array_equal(models[0], models[2])
