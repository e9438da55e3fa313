import numpy as np
import pytest

from noisemon.science.convergence import convergence
from noisemon.science.onl import noise_levels, onl_by_random_stacks
from noisemon.science.stack import combine
from noisemon.science.window_power import slot_sums
from noisemon.times import HOUR_S
from tests.science.planted_slots import DISTANCE_KM, LAG_WINDOWS, ONL, planted


def test_onl_recovers_a_planted_level_in_every_window_and_frequency():
    lengths_s = np.random.default_rng(1).uniform(600, 3600, 200)
    levels = noise_levels(planted(200, lengths_s=lengths_s).sums, DISTANCE_KM, LAG_WINDOWS)
    assert levels.onl[0, 0, 0] == pytest.approx([ONL] * 4, rel=0.01)
    assert levels.onl_spectrum[0, 0] == pytest.approx(ONL, rel=0.05)

    # Nyquist is 1 Hz. Each flank is a quarter of its corner wide, and passes 3/8 of its power.
    share_of_band = (1 / 4 - 1 / 10) + 3 / 8 * 0.25 * (1 / 4 + 1 / 10)
    assert levels.onl[0, 0, 1] == pytest.approx([ONL * share_of_band**0.5] * 4, rel=0.03)


def test_onl_agrees_with_random_sub_stacks_and_the_printed_formula_overstates_it():
    traces, sums = planted(200)
    running = convergence(sums, DISTANCE_KM, LAG_WINDOWS, target_snr=10).onl[0, 0, 0]
    rng = np.random.default_rng(2)
    exact = onl_by_random_stacks(traces, HOUR_S, rng)
    as_printed = onl_by_random_stacks(traces, HOUR_S, rng, as_printed=True)
    assert exact == pytest.approx(running, rel=0.01)
    assert 1.05 < as_printed / running < 1.15


def test_two_combined_slots_give_their_weighted_variance_and_mean():
    def constant_slot(value, length_s):
        traces = np.full((1, 1, len(LAG_WINDOWS.lags_s)), value * length_s, np.float32)
        return slot_sums(np.array([1]), traces, np.array([[length_s]]), DISTANCE_KM, LAG_WINDOWS)

    sums = combine([constant_slot(1, 300.0), constant_slot(5, 100.0)])
    levels = noise_levels(sums, DISTANCE_KM, LAG_WINDOWS)
    assert levels.rms[0, 0, 0] == pytest.approx(2)
    assert levels.onl[0, 0, 0] ** 2 == pytest.approx(300 * (1 - 2) ** 2 + 100 * (5 - 2) ** 2)
