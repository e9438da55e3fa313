"""Following an arrival through the image."""

import numpy as np
import pytest

from benchmarks._dispersion_cases import group_velocity
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.ridge import track
from tests.science.dispersion.planted import CRUST, bank_of, record


def test_the_ridge_follows_the_group_time():
    ridge = track(bank_of(record(800)))
    assert ridge.firm
    assert ridge.good.all()
    true_s = 800 / group_velocity(CRUST, 2 * np.pi / ridge.omega)
    assert ridge.time_s == pytest.approx(true_s, rel=0.015)


def test_noise_makes_no_firm_ridge():
    noises = np.random.default_rng(0).standard_normal((10, 1500))
    assert not any(track(bank_of(noise)).firm for noise in noises)


def test_a_narrow_second_arrival_takes_out_only_its_own_band():
    wave = record(800)
    late_s = np.arange(len(wave)) - 350
    packet = np.cos(2 * np.pi * late_s / 10) * np.exp(-((late_s / 40) ** 2))
    bank = bank_of(wave + np.abs(wave).max() * packet)
    ridge = track(bank)
    period_s = 2 * np.pi / bank.centre
    assert ridge.reason[np.abs(period_s - 10).argmin()] == Reason.SECOND_ARRIVAL
    assert ridge.good[period_s > 18].all()
