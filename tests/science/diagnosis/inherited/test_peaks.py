"""Wave packets."""

import numpy as np
import pytest

from noisemon.science.diagnosis.inherited.peaks import find_peaks
from tests.science.diagnosis.inherited.support import LAG_WINDOWS


def test_a_pulse_is_found_between_samples_in_every_band_with_its_sign():
    peaks = find_peaks(LAG_WINDOWS, -np.sinc(LAG_WINDOWS.lags_s - 41.3)[None])
    assert peaks.lag_s[0, :, 0] == pytest.approx(41.3, abs=0.1)
    assert np.cos(peaks.phase_rad[0, :, 0]) == pytest.approx(-1, abs=0.01)
    assert peaks.omega[0, :, 0] == pytest.approx(peaks.band_omega, rel=0.02)


def test_exchanging_the_stations_is_the_same_as_reversing_the_lags():
    stack = np.random.default_rng(0).normal(size=(1, len(LAG_WINDOWS.lags_s)))
    exchanged = find_peaks(LAG_WINDOWS, stack).of(np.array([0]), mirrored=np.array([True]))
    reversed_lags = find_peaks(LAG_WINDOWS, stack[:, ::-1])
    assert exchanged.lag_s == pytest.approx(reversed_lags.lag_s, abs=0.01)
    assert np.cos(exchanged.phase_rad - reversed_lags.phase_rad) == pytest.approx(1, abs=0.001)
