"""The dispersion job, from simulated and real records to its table."""

import numpy as np
import pytest
from obspy.io.sac import SACTrace

from benchmarks import _dispersion_cases as cases
from noisemon.analyses.dispersion.update import PLANS
from noisemon.simulate.network import START_NS
from noisemon.times import HOUR, iso
from tests.analyses.dispersion.support import NETWORK, PAIRS, catch_up, updated
from tests.support import field_data, init, noisemon, show


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_velocities_and_error_bars_match_the_model(project, wave):
    for found in cases.errors_against(NETWORK, show(project, "dispersion"), wave):
        assert found["accepted"] > 0.68
        assert found["error"] < (0.0022 if found["kind"] == "phase" else 0.0053)
        assert found["wrong_cycle"] == 0
        assert 0.68 < found["within_1"] < 0.85
        assert found["within_2"] > 0.92


def test_every_point_has_a_sigma_or_a_reason_on_one_grid(project):
    rows = show(project, "dispersion")
    waves = 2
    curves = 3
    assert len(rows) == PAIRS * waves * curves * len({row["period_s"] for row in rows})
    assert all(row["sigma_km_s"] > 0 if row["accepted"] else row["reason"] for row in rows)


def test_changed_settings_replace_the_rows(own):
    rows = updated(own, periods_s=[7.5, 15, 99], components=["RR"])
    assert {(row["component"], row["period_s"]) for row in rows} == {("RR", 7.5), ("RR", 15)}
    assert np.mean([row["accepted"] for row in rows]) > 0.8
    rows = updated(own, periods_s=[7.5, 15, 99], components=["RR"], min_snr=1000)
    assert {row["reason"] for row in rows} == {"low SNR"}


def test_a_plan_is_stored_as_a_list():
    stored = '{"main": [1, "ad7765bdaa", "linear", ["ZZ"], [0.9, 4.95], [3.0, 3.5], [1]]}'
    plans = PLANS.from_json(stored)
    assert plans["main"].velocity_limits_km_s == [0.9, 4.95]
    assert PLANS.to_json(plans) == stored


@pytest.mark.parametrize("method", ["pws", "tf-pws", "robust"])
def test_non_linear_stacks_are_measured_and_exported(own, project, method):
    rows = updated(own, stack=method, components=["ZZ"])
    _, phase, _ = cases.errors_against(NETWORK, rows, "rayleigh")
    assert phase["accepted"] > 0.5
    assert phase["error"] < 0.005
    span = ("--end", iso(START_NS + 20 * HOUR))
    traces = []
    for name in ("linear", method):
        noisemon("export", "stacks", "-c", project, "--out", own / name, "--stack", name, *span)
        traces.append(SACTrace.read(str(own / name / "XX.S01_XX.S02.ZZ.sac")).data)
    assert 0.7 < np.corrcoef(traces)[0, 1] < 0.999999


def test_in_switzerland_the_methods_agree_and_love_waves_are_the_faster(tmp_path):
    data = field_data("switzerland")
    settings = 'profiles.main.components="ZNE"'
    project = init(tmp_path / "project", data / "stations.csv", data / "waveforms", settings)
    catch_up(project)
    rows = show(project, "dispersion")
    differences = cases.method_differences(rows)
    assert len(differences) > 26
    assert np.median(differences) < 0.0033
    ratios = cases.love_over_rayleigh(rows)
    assert len(ratios) > 12
    assert ratios.min() > 1.06
    assert ratios.max() < 1.15
