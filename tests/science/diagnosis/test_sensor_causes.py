from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from noisemon.science.diagnosis.sensor_causes import (
    gain_explanation,
    high_pass,
    noise_explanation,
    oblique_explanation,
    response_explanation,
)
from noisemon.science.diagnosis.timing_causes import clock_explanations
from tests.science.diagnosis.scene import at_two, scene
from tests.science.diagnosis.support import Fault


def test_a_seismometer_is_a_butterworth_high_pass_of_second_order():
    omega = np.geomspace(0.1, 10, 9)
    _, response = signal.freqs(*signal.butter(2, 2 * np.pi / 5, "high", analog=True), omega)
    assert high_pass(omega, np.array(5.0)) == pytest.approx(response)


@pytest.mark.parametrize("gain_db", [-6, 20])
def test_a_gain_is_measured_from_the_levels(gain_db):
    gain = gain_explanation(*at_two(gain_db=gain_db), station=2)
    assert gain.value == pytest.approx(gain_db, abs=0.2)
    assert gain.log_odds > 5


def test_the_gain_that_restores_a_wrong_one_is_likelier_than_a_new_one():
    contrast, setting = at_two(gain_db=-6)
    was_wrong = replace(setting, gain_db=np.array([0, 0, 6.0, 0, 0, 0]))
    new = gain_explanation(contrast, setting, 2)
    assert gain_explanation(contrast, was_wrong, 2).log_odds > new.log_odds + 1


def test_the_same_rise_in_level_is_noise_if_the_waves_shrink_and_gain_if_they_do_not():
    noisy = at_two(noise_db=12)
    louder = at_two(gain_db=12)
    assert noise_explanation(*noisy, 2).log_odds > gain_explanation(*noisy, 2).log_odds
    assert noise_explanation(*louder, 2).log_odds < gain_explanation(*louder, 2).log_odds


@pytest.mark.parametrize("station", [0, 5])
def test_another_sensor_is_found_with_its_corner_at_either_end_of_the_pairs(station):
    evidence = scene(Fault((station,), corner_s=5.0), suspects=(station,))
    sensor = response_explanation(*evidence, station)
    old_s, new_s = sensor.corner_s
    assert sensor.log_odds > 10
    assert new_s == pytest.approx(5, rel=0.25)
    assert old_s > 15


def test_a_gain_alone_is_not_another_sensor():
    assert response_explanation(*at_two(gain_db=6), station=2).log_odds == -np.inf


def test_a_slant_is_explained_as_one_and_a_step_of_the_clock_is_not():
    assert oblique_explanation(*at_two(slant=(1.0, 0.5)), station=2).log_odds > 10
    stepped = at_two(error_s=0.5)
    as_clock = max(each.log_odds for each in clock_explanations(*stepped))
    assert oblique_explanation(*stepped, station=2).log_odds < as_clock - 20
