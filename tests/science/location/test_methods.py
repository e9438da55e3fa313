from dataclasses import replace

import numpy as np
import pytest

from benchmarks.location import TRUTH, draw, errors
from noisemon.science.geodesy import heading
from noisemon.science.location.methods import Method, locate_all
from noisemon.settings.events import METHODS, EventSettings
from noisemon.simulate.world import Site

ERROR_KM = 0
"""The column of the benchmark's rows that holds the distance from the truth."""


def outcomes(data, tensor=None):
    return locate_all(data, METHODS, tensor, EventSettings().model)


def test_the_settings_offer_just_these_methods():
    assert tuple(Method) == METHODS


def test_calibration_removes_the_error_of_a_uniform_model(even_trials):
    methods = [Method.GROUP_TIME, Method.EGF_ARRAY]
    calibrated = errors(even_trials, methods)
    uniform = errors(even_trials, methods, uniform=True)
    for method in methods:
        assert len(calibrated[method]) == len(even_trials)
        assert calibrated[method][:, ERROR_KM].mean() < 0.3
        assert uniform[method][:, ERROR_KM].mean() > 6


def test_love_waves_and_double_differences_overcome_a_buried_fault(fault_trials):
    pytest.importorskip("disba")
    for rows in errors(fault_trials, [Method.GROUP_TIME, Method.DOUBLE_DIFFERENCE]).values():
        assert len(rows) == len(fault_trials)
        assert rows[:, ERROR_KM].mean() < 0.8


def test_records_of_noise_alone_give_no_answer(even_trials):
    rng = np.random.default_rng(0)
    data = even_trials[0].data
    for _ in range(5):
        noise = {
            code: replace(record, samples=rng.normal(size=record.samples.shape))
            for code, record in data.records.items()
        }
        refusals = outcomes(replace(data, records=noise))
        assert {refusal.status for refusal in refusals.values()} == {"no-data"}


def test_one_reference_and_no_mechanism_leave_group_times():
    found = outcomes(draw(0, references=1, depths_km=None).data)
    assert found["group-time"].epicentre.km_to(TRUTH) < 0.7
    assert "three references" in str(found["egf-array"])
    assert "mechanism" in str(found["double-difference"])


def test_collinear_stations_are_flagged_by_every_method():
    along_line_km = (-450, -300, 280, 350, 480)
    line = [Site(f"XX.F{km}", *TRUTH.moved(*(km * heading(70)))) for km in along_line_km]
    trial = draw(0, sites=line, depths_km=None)
    for refusal in outcomes(trial.data, trial.tensor).values():
        assert refusal.status == "poor-coverage"
        assert "collinear" in str(refusal)
