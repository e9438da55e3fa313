import numpy as np
import pytest

from noisemon.science.convergence import convergence, stability
from noisemon.times import HOUR_S
from tests.science.planted_slots import DISTANCE_KM, LAG_WINDOWS, ONL, planted, wavelet

TARGET_SNR = 10
WHOLE_BAND = (0, 0, 0)  # of the only pair and component


def converged(slots, **planting):
    return convergence(planted(slots, **planting).sums, DISTANCE_KM, LAG_WINDOWS, TARGET_SNR)


def test_the_forecast_comes_true():
    early = converged(60)
    further_slots = round(early.needed_s[WHOLE_BAND] / HOUR_S)
    late = converged(60 + further_slots, seed=3)
    assert early.onl_snr[WHOLE_BAND] < 5
    assert late.onl_snr[WHOLE_BAND] == pytest.approx(TARGET_SNR, rel=0.08)


def test_a_stack_beyond_its_target_needs_no_more_time():
    assert converged(20, causal=1, acausal=1).needed_s[WHOLE_BAND] == 0


def test_classical_snr_is_the_peak_over_the_trailing_noise():
    noise_rms = ONL / np.sqrt(400 * HOUR_S)
    found = converged(400, causal=0.2, acausal=0)
    assert found.snr[WHOLE_BAND] == pytest.approx(0.2 / noise_rms, rel=0.1)


@pytest.mark.parametrize(("ratio", "fold"), [(1, 1), (2.2, 1), (2.6, 0)])
def test_folding_helps_only_below_chens_ratio(ratio, fold):
    found = converged(200, causal=0.1 * ratio, acausal=0.1)
    assert found.fold[WHOLE_BAND] == fold
    assert found.asymmetry[WHOLE_BAND] == pytest.approx(ratio, rel=0.05)


def test_noise_alone_and_a_single_slot_get_no_forecast():
    assert np.isnan(converged(50, causal=0, acausal=0).needed_s[WHOLE_BAND])
    assert np.isnan(converged(1).onl).all()


def test_a_pair_beyond_the_lag_range_has_a_noise_level_and_nothing_else():
    found = convergence(planted(10).sums, np.array([2000.0]), LAG_WINDOWS, TARGET_SNR)
    assert np.isfinite(found.onl).all()
    for unknown in (found.snr, found.onl_snr, found.asymmetry, found.fold, found.needed_s):
        assert np.isnan(unknown).all()


@pytest.mark.parametrize(("factor", "expected"), [(3, 1), (-1, -1), (0, np.nan)])
def test_stability_compares_only_the_shapes_in_the_signal_windows(factor, expected):
    earlier = np.float32(1e-20 * wavelet(1, 1))[None, None]
    later = factor * earlier
    later[..., -1] = 1e-20  # in the coda
    found = stability(earlier, later, DISTANCE_KM, LAG_WINDOWS)
    assert found[WHOLE_BAND] == pytest.approx(expected, abs=1e-5, nan_ok=True)
