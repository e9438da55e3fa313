from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.diagnosis.far_match import FALSE_ALARM_CHANCE, FarMatch

CLEAR = FarMatch(
    error_s=1800.0,
    sign=1,
    snr=10.0,
    other_sign_snr=6.0,
    rival_snr=5.0,
    pair_shares=np.array([0.5, 0.5]),
    without_best_pair_snr=7.0,
    weaker_half_snr=7.0,
    independent_shifts=50_000,
    is_beyond_lags=True,
)


def test_noise_passes_the_threshold_with_the_stated_chance():
    excursions = CLEAR.independent_shifts * np.exp(-(CLEAR.threshold_snr**2) / 2)
    assert excursions == pytest.approx(FALSE_ALARM_CHANCE)


@pytest.mark.parametrize(
    "flaw",
    [
        {"snr": 6.3},
        {"rival_snr": 6.0},
        {"without_best_pair_snr": 2.0},
        {"weaker_half_snr": 2.0},
        {"is_beyond_lags": False},
    ],
)
def test_one_flaw_is_enough_not_to_convince(flaw):
    assert CLEAR.is_convincing
    assert not replace(CLEAR, **flaw).is_convincing


def test_a_rival_that_noise_could_make_does_not_count_against_a_weak_peak():
    assert replace(CLEAR, snr=7.0, rival_snr=4.8).is_convincing
