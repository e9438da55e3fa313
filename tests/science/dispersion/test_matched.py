"""The phase-matched filter, and what it changes in a ridge."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks._dispersion_cases import group_velocity
from noisemon.science.dispersion.matched import Smoothing, match, review, smooth_delay
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.ridge import track
from tests.science.dispersion.planted import CRUST, bank_of, record


@pytest.fixture(scope="module")
def bank():
    return bank_of(record(800))


def test_smoothing_keeps_a_power_law_up_to_the_ends():
    omega = np.geomspace(0.2, 1, 20)
    smoothing = Smoothing(weight=np.ones(20), width=np.full(20, 0.2))
    time_s = 100 * omega**0.3
    assert smooth_delay(omega, time_s, smoothing, omega) == pytest.approx(time_s, rel=0.001)


def test_matching_mends_a_biased_ridge(bank):
    ridge = track(bank)
    late = replace(ridge, time_s=ridge.time_s + 3)
    pulses = match(bank, late, bank.spectrum[None])
    time_s = pulses.delay_at(bank, pulses.omega) + pulses.residual_s
    true_s = 800 / group_velocity(CRUST, 2 * np.pi / pulses.omega)
    assert time_s == pytest.approx(true_s, abs=1)


def test_a_filter_that_the_search_lost_rejoins_the_ridge(bank):
    ridge = track(bank)
    reason = ridge.reason.copy()
    reason[8] = Reason.BROKEN_RIDGE
    broken = replace(ridge, reason=reason)
    assert review(bank, broken, match(bank, broken, bank.spectrum[None])).good.all()


def test_a_filter_without_a_clear_pulse_leaves_the_ridge(bank):
    ridge = track(bank)
    pulses = match(bank, ridge, bank.spectrum[None])
    blurred = replace(pulses, sharp=np.arange(len(bank.centre)) != 8)
    reviewed = review(bank, ridge, blurred)
    assert np.flatnonzero(~reviewed.good).tolist() == [8]
    assert reviewed.reason[8] == Reason.SECOND_ARRIVAL
