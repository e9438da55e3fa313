import numpy as np
import pytest

from noisemon.science.diagnosis.levels import (
    LevelChange,
    Levels,
    anomalies_db,
    pair_differences_db,
)
from tests.science.diagnosis.support import SIX_KM, levels_with, network_of


def anomalies_of(*level_db):
    layout = network_of(SIX_KM[: len(level_db)]).layout
    return anomalies_db(layout, pair_differences_db(layout, np.array(level_db, float)))


def test_a_station_is_not_blamed_for_half_of_a_partners_change():
    assert anomalies_of(-120, -114, -120).tolist() == [0, 6, 0]


def test_a_station_without_a_level_has_no_anomaly_and_harms_no_other():
    assert anomalies_of(0, 6, np.nan, 0) == pytest.approx([0, 6, np.nan, 0], nan_ok=True)


def test_the_true_change_is_the_likeliest_and_an_unknown_band_is_ignored():
    change = LevelChange(np.array([6, np.nan, 6]), np.ones(3), ticks=5)
    ratios = change.log_ratio(np.array([[0.0], [3], [6], [9]]))
    assert ratios[0] == 0
    assert ratios.argmax() == 2
    assert ratios[1] == pytest.approx(ratios[3])


def test_an_unknown_change_favours_nothing():
    change = LevelChange(np.full(3, np.nan), np.full(3, np.nan), ticks=5)
    assert change.log_ratio(np.array([[0.0], [6]])).tolist() == [0, 0]


def test_a_step_is_dated_and_measured_from_a_rough_onset():
    step = levels_with(np.repeat([0, 6], [52, 20])).step(2, ticks=17)
    assert step.ticks == 20
    assert step.change_db == pytest.approx(6, abs=1)
    assert step.sigma_db.max() < 1.5


def test_a_step_that_does_not_last_is_uncertain():
    step = levels_with(np.repeat([0, 10, 0], [42, 7, 23])).step(2, ticks=30)
    assert np.all(step.change_db < 2 * step.sigma_db)


def test_a_step_with_nothing_before_it_is_not_believed():
    step = levels_with(np.repeat([np.nan, 6], [52, 20])).step(2, ticks=20)
    assert not np.any(np.abs(step.change_db) > step.sigma_db)


def test_the_excess_is_over_the_usual_level():
    levels = levels_with(np.full(72, 4.0))
    assert levels.excess(2, ticks=24).change_db == pytest.approx(4, abs=0.5)
    assert levels.excess(0, ticks=24).change_db == pytest.approx(0, abs=0.5)


def test_a_young_baseline_is_less_certain_than_an_old_one():
    layout = network_of().layout
    ring_db = np.zeros((15, 72, 5))
    sigmas_db = [
        Levels.of(layout, ring_db, np.zeros((15, days, 5)), ring_db[:, 0], 24).daily_sigma_db.mean()
        for days in (2, 30)
    ]
    assert sigmas_db[0] > 2 * sigmas_db[1] > 0
