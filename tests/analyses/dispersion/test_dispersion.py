"""The dispersion job, from simulated records to tables, exports and plots."""

import csv
import shutil

import numpy as np
import pytest
from obspy.io.sac import SACTrace

from benchmarks import _dispersion_cases as cases
from noisemon.analyses.dispersion import accepted_paths
from noisemon.analyses.dispersion.measuring import Plan, measure_changed
from noisemon.analyses.registry import find_plot
from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.science.corrections import Correction
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.world import scattered_sites
from noisemon.store.project import Project
from noisemon.times import HOUR, LATEST, iso
from noisemon.web.pages import all_pages
from tests.support import field_data, init, noisemon, show
from tests.web.serving import client

SITES = scattered_sites(7, 400, np.random.default_rng(3))
NETWORK = Network(SITES, rate_hz=0.5, band_s=(5, 40), horizontals=True, local_noise=0.2)
HOURS = 168
PROFILE = "band_s=[5,40]", "sampling_rate_hz=0.5", "slot_s=14400"


def catch_up(project, *options):
    noisemon("backfill", "-c", project, "--workers", 1, "--no-analysis", *options)
    noisemon("refresh", "-c", project, "dispersion")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Measured after a day, and again after a week."""
    folder = tmp_path_factory.mktemp("dispersion")
    NETWORK.write(folder, NETWORK.motion(HOURS))
    settings = [f"profiles.main.{each}" for each in PROFILE]
    project = init(folder / "project", folder / "stations.xml", folder / "sds", *settings)
    catch_up(project, "--end", iso(START_NS + 24 * HOUR))
    catch_up(project)
    return project


@pytest.fixture
def own(project, tmp_path):
    return shutil.copytree(project, tmp_path / "project")


def configured(folder, **values):
    settings = Project(folder).settings
    changed = settings.dispersion.model_copy(update=values)
    return Project(folder, settings.model_copy(update={"dispersion": changed}))


def updated(folder, **values):
    from noisemon.analyses.dispersion.declaration import update_dispersion

    update_dispersion(configured(folder, **values), START_NS + HOURS * HOUR)
    return show(folder, "dispersion")


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_velocities_and_error_bars_match_the_model(project, wave):
    for found in cases.errors_against(NETWORK, show(project, "dispersion"), wave):
        assert found["accepted"] > 0.6
        assert found["error"] < (0.003 if found["kind"] == "phase" else 0.007)
        assert found["wrong_cycle"] < 0.02
        assert 0.55 < found["within_1"] < 0.9
        assert found["within_2"] > 0.88


def test_every_point_has_a_sigma_or_a_reason_on_one_grid(project):
    rows = show(project, "dispersion")
    assert len(rows) == 21 * 2 * 3 * len({row["period_s"] for row in rows})
    assert all(row["sigma_km_s"] > 0 if row["accepted"] else row["reason"] for row in rows)


def test_history_converges(project):
    rows = show(project, "dispersion_history", "--where", "wave=rayleigh")
    error = {}
    for row in rows:
        truth = NETWORK.medium.phase_velocity("rayleigh", np.array(row["period_s"]))
        error.setdefault(row["stage"], []).extend(np.array(row["phase_km_s"], float) / truth - 1)
    early, late = (np.nanmedian(np.abs(error[stage])) for stage in sorted(error))
    assert late < 0.7 * early


def test_triplets_close(project):
    rows = [row for row in show(project, "triplets") if row["mean_s"] is not None]
    assert len(rows) > 5
    assert abs(np.median([row["initial_phase_rad"] for row in rows])) < 0.15


def test_only_corrected_pairs_are_measured_again(own):
    project = Project(own)
    assert measure_changed(project, Plan.of(project, "main")) == 0
    before = show(own, "dispersion", "--station", "XX.S01")
    project.results.publish_corrections([Correction("XX.S01", START_NS, LATEST, 1.5, 0, 1)])
    Correlator(project, "main").tidy()
    assert measure_changed(project, Plan.of(project, "main")) == 6 * 3
    updated(own)
    assert show(own, "dispersion", "--station", "XX.S01") != before


def test_changed_settings_replace_the_rows(own):
    rows = updated(own, periods_s=[7.5, 15, 99], components=["RR"])
    assert {(row["component"], row["period_s"]) for row in rows} == {("RR", 7.5), ("RR", 15)}
    assert np.mean([row["accepted"] for row in rows]) > 0.8
    rows = updated(own, periods_s=[7.5, 15, 99], components=["RR"], min_snr=1000)
    assert {row["reason"] for row in rows} == {"low SNR"}


@pytest.mark.parametrize("method", ["pws", "tf-pws", "robust"])
def test_non_linear_stacks_are_measured_and_exported(own, project, method):
    rows = updated(own, stack=method, components=["ZZ"])
    _, phase, _ = cases.errors_against(NETWORK, rows, "rayleigh")
    assert phase["accepted"] > 0.5
    assert phase["error"] < 0.005
    traces, span = [], ("--end", iso(START_NS + 20 * HOUR))
    for name in ("linear", method):
        noisemon("export", "stacks", "-c", project, "--out", own / name, "--stack", name, *span)
        traces.append(SACTrace.read(str(own / name / "XX.S01_XX.S02.ZZ.sac")).data)
    assert 0.7 < np.corrcoef(traces)[0, 1] < 0.999999


def test_the_export_holds_each_paths_best_point(project, tmp_path):
    noisemon("export", "dispersion", "-c", project, "--out", tmp_path / "p.csv", "--wave", "love")
    with (tmp_path / "p.csv").open() as file:
        rows = list(csv.DictReader(file))
    best = {}
    for row in show(project, "dispersion", "--where", "wave=love", "--where", "kind=phase"):
        if row["accepted"]:
            key = row["station_a"], row["station_b"], row["period_s"]
            best[key] = min(best.get(key, 9), row["sigma_km_s"])
    assert {
        (r["station_a"], r["station_b"], float(r["period_s"])): float(r["sigma_km_s"]) for r in rows
    } == best
    assert (float(rows[0]["lat_a"]), float(rows[0]["lon_b"])) == (SITES[0].lat, SITES[1].lon)
    assert set(accepted_paths(Project(project), period_s=10).kind) == {"group", "phase"}
    noisemon("tomography", tmp_path / "p.csv", "--period", 10)


def test_a_missing_reference_is_named(own):
    from noisemon.analyses.dispersion.declaration import CHECKS

    ((level, message),) = CHECKS[0](configured(own, love_reference="absent.csv"))
    assert level == "FAILED"
    assert "absent.csv" in message


def test_plots_and_page(project, tmp_path):
    noisemon("plot", "ftan", "-c", project, "--out", tmp_path / "ftan.png")
    (figure,) = find_plot("dispersion-history").figures(Project(project), {"wave": "love"})
    assert len(figure.layers) >= 4
    web = client(project)
    chosen = {menu["name"]: menu["value"] for menu in web.get("/parts/dispersion/menus").json()}
    for k in range(len(all_pages()["dispersion"].panels)):
        assert web.get(f"/parts/dispersion/{k}", params=chosen).is_success


def test_switzerland(tmp_path):
    data, settings = field_data("switzerland"), 'profiles.main.components="ZNE"'
    project = init(tmp_path / "project", data / "stations.csv", data / "waveforms", settings)
    catch_up(project)
    rows = show(project, "dispersion")
    differences, ratios = cases.method_differences(rows), cases.love_over_rayleigh(rows)
    assert len(differences) > 15
    assert np.median(differences) < 0.015
    assert len(ratios) > 8
    assert ratios.min() > 1.03
