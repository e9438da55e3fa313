import numpy as np
import pytest

from noisemon.science.convergence import LagWindows, convergence, onl_by_random_stacks, slot_sums
from noisemon.science.stack import combine

GAUGE = LagWindows(2.0, 600, ((2.0, 30.0), (4.0, 10.0)), (1.5, 4.5))
DISTANCE, ONL = np.array([150.0]), 3.0


def planted(slots, causal=0.05, acausal=0.05, seed=0, lengths=None):
    """Slots of a wavelet on each side, plus white noise of rms ONL / sqrt(T)."""
    rng, lag = np.random.default_rng(seed), GAUGE.lags_s
    lengths = np.full(slots, 3600.0) if lengths is None else lengths
    wavelet = np.cos(np.abs(lag) - 50) * np.exp(-(((np.abs(lag) - 50) / 15) ** 2))
    noise = ONL * rng.standard_normal((slots, len(lag))) / np.sqrt(lengths)[:, None]
    traces = wavelet * np.where(lag > 0, causal, acausal) + noise
    sums = [
        slot_sums(
            np.array([1]), np.float32(t * trace)[None, None], np.array([[t]]), DISTANCE, GAUGE
        )
        for t, trace in zip(lengths, traces, strict=True)
    ]
    return traces, combine(sums, dtype=np.float64)


def test_onl_recovers_a_planted_level_in_every_window_and_frequency():
    _, sums = planted(200, lengths=np.random.default_rng(1).uniform(600, 3600, 200))
    levels = convergence(sums, DISTANCE, GAUGE, 10).levels
    assert levels.onl[0, 0, 0] == pytest.approx([ONL] * 4, rel=0.01)
    assert levels.onl_spectrum[0, 0] == pytest.approx(ONL, rel=0.05)
    share_of_band = (1 / 4 - 1 / 10) + 3 / 8 * 0.25 * (1 / 4 + 1 / 10)
    assert levels.onl[0, 0, 1] == pytest.approx([ONL * share_of_band**0.5] * 4, rel=0.03)


def test_onl_agrees_with_random_sub_stacks_and_the_printed_formula_overstates_it():
    traces, sums = planted(200)
    running = convergence(sums, DISTANCE, GAUGE, 10).onl[0, 0, 0]
    rng = np.random.default_rng(2)
    assert onl_by_random_stacks(traces, 3600, rng) == pytest.approx(running, rel=0.01)
    assert 1.05 < onl_by_random_stacks(traces, 3600, rng, as_printed=True) / running < 1.15


def test_the_forecast_comes_true():
    early = convergence(planted(60)[1], DISTANCE, GAUGE, 10)
    slots = 60 + round(early.needed_s[0, 0, 0] / 3600)
    late = convergence(planted(slots, seed=3)[1], DISTANCE, GAUGE, 10)
    assert early.onl_snr[0, 0, 0] < 5
    assert late.onl_snr[0, 0, 0] == pytest.approx(10, rel=0.08)


def test_classical_snr_is_the_peak_over_the_trailing_noise():
    found = convergence(planted(400, causal=0.2, acausal=0)[1], DISTANCE, GAUGE, 10)
    assert found.snr[0, 0, 0] == pytest.approx(0.2 / (ONL / np.sqrt(400 * 3600)), rel=0.1)


@pytest.mark.parametrize(("ratio", "fold"), [(1, 1), (2.2, 1), (2.6, 0)])
def test_folding_helps_only_below_chens_ratio(ratio, fold):
    found = convergence(planted(200, 0.1 * ratio, 0.1)[1], DISTANCE, GAUGE, 10)
    assert found.fold[0, 0, 0] == fold


def test_noise_alone_and_a_single_slot_get_no_forecast():
    assert np.isnan(convergence(planted(50, 0, 0)[1], DISTANCE, GAUGE, 10).needed_s[0, 0, 0])
    assert np.isnan(convergence(planted(1)[1], DISTANCE, GAUGE, 10).onl).all()
