"""The design of the filters, and the signals that they pass."""

import numpy as np
import pytest

from noisemon.science.dispersion.gaussians import analytic_signals, design_filters


def test_filters_cover_the_band_at_eight_to_the_octave():
    period_s = design_filters((5, 40), (100, 300), rate_hz=1).period_s
    assert period_s[0] > 40
    assert period_s[-1] < 5
    assert period_s[:-8] == pytest.approx(2 * period_s[8:])


def test_filters_stop_at_the_nyquist_frequency():
    assert design_filters((0.1, 40), (100, 300), rate_hz=1).period_s.min() == pytest.approx(2)


def test_filters_are_narrower_on_a_longer_path():
    short = design_filters((5, 40), (100, 300), rate_hz=1)
    long = design_filters((5, 40), (1000, 3000), rate_hz=1)
    assert (long.width < short.width).all()


def test_the_envelope_of_a_cosine_is_its_amplitude():
    trace = 3 * np.cos(2 * np.pi * np.arange(256) / 16)
    spectrum = np.fft.rfft(trace)[:40]
    signals = analytic_signals(np.ones((1, 40)), spectrum, fft_size=256, samples=256)
    assert np.abs(signals) == pytest.approx(3)
