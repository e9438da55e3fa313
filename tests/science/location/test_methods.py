from dataclasses import replace

import numpy as np
import pytest

from benchmarks.location import TRUTH, draw, errors
from noisemon.science.location.group_times import locate_by_group_times
from noisemon.science.location.mechanism import double_couple
from noisemon.science.location.methods import locate_all
from noisemon.science.location.solution import heading
from noisemon.settings.events import METHODS, EventSettings
from noisemon.simulate.world import Site


def outcomes(trial, scene=None, tensor=None):
    return locate_all(scene or trial.scene, METHODS, tensor, EventSettings().model)


@pytest.fixture(scope="module")
def even():
    return [draw(seed, references=4, depths_km=None) for seed in range(4)]


@pytest.mark.parametrize("method", METHODS[:2])
def test_calibration_removes_the_error_of_a_uniform_model(even, method):
    ours, uniform = (errors(even, [method], flat)[method] for flat in (False, True))
    assert len(ours) == len(even)
    assert ours[:, 0].mean() < 0.5 < 3 < uniform[:, 0].mean()


def test_love_waves_and_double_differences_overcome_a_buried_fault():
    pytest.importorskip("disba")
    trials = [draw(seed, references=1, horizontals=True, depths_km=(2, 8)) for seed in range(5)]
    for rows in errors(trials, ["group-time", "double-difference"]).values():
        assert len(rows) == len(trials)
        assert rows[:, 0].mean() < 1.2
    found, _ = locate_by_group_times(trials[0].scene)
    assert set(found.arrivals.wave) == {"rayleigh", "love"}
    wrong = outcomes(trials[0], tensor=np.eye(3) + double_couple(10, 20, 30))["double-difference"]
    assert wrong.status == "poor-fit"


@pytest.mark.parametrize("late_s", [-18, 18])
def test_a_wrong_origin_time_is_found(even, late_s):
    scene = even[0].scene
    records = {code: replace(r, start_s=r.start_s + late_s) for code, r in scene.records.items()}
    found, _ = locate_by_group_times(replace(scene, records=records))
    assert found.time_s == pytest.approx(even[0].origin_s + late_s, abs=0.3)
    assert found.epicentre.km_to(TRUTH) < 0.6


def test_records_of_noise_alone_give_no_answer(even):
    rng, scene = np.random.default_rng(0), even[0].scene
    for _ in range(5):
        noise = {c: replace(r, samples=rng.normal(size=(1, 720))) for c, r in scene.records.items()}
        found = outcomes(even[0], replace(scene, records=noise))
        assert {each.status for each in found.values()} == {"no-data"}


def test_one_reference_and_no_mechanism_leave_group_times():
    found = outcomes(draw(0, references=1, depths_km=None))
    assert found["group-time"].epicentre.km_to(TRUTH) < 1.5
    assert "three references" in str(found["egf-array"])
    assert "mechanism" in str(found["double-difference"])


def test_collinear_stations_are_flagged_by_every_method():
    line = [
        Site(f"XX.F{km}", *TRUTH.moved(*km * heading(70))) for km in (-450, -300, 280, 350, 480)
    ]
    trial = draw(0, sites=line, depths_km=None)
    for refusal in outcomes(trial, tensor=trial.tensor).values():
        assert (refusal.status, "collinear" in str(refusal)) == ("poor-coverage", True)
