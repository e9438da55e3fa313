"""The noise after the arrival."""

import numpy as np
import pytest

from noisemon.science.dispersion.trailing import trailing_noise

TIMES_S = np.arange(1000.0)


def noise_of(envelopes, last_s):
    filters = len(envelopes)
    window = np.tile(last_s >= TIMES_S, (filters, 1))
    return trailing_noise(envelopes, TIMES_S, window, np.full(filters, last_s), np.ones(filters))


def test_the_noise_is_the_rms_of_the_trace_after_the_window():
    envelopes = np.where(TIMES_S < 300, 50, 2.0)[None]
    assert noise_of(envelopes, last_s=300) == pytest.approx(2 / np.sqrt(2))


def test_one_quiet_filter_takes_the_noise_of_its_neighbours():
    envelopes = np.ones((21, len(TIMES_S)))
    envelopes[10] = 0.1
    noise = noise_of(envelopes, last_s=300)
    assert noise[10] > 0.8 * noise[0]


def test_a_trace_without_noise_still_has_a_finite_snr():
    envelopes = np.where(TIMES_S == 100, 1.0, 0)[None]
    assert 1 / noise_of(envelopes, last_s=300) == pytest.approx(10_000)
