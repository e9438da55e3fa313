import numpy as np
import pytest

from noisemon.science.sources.smooth_band import (
    CHUNK_TRACES,
    analytic_in_band,
    band_moments,
    smooth_gain,
)

BAND_S = (2.0, 32.0)


def test_the_gain_peaks_at_the_geometric_middle_and_vanishes_from_the_corners():
    period_s = np.array([1, 2, 4, 8, 16, 32, 64])
    assert smooth_gain(1 / period_s, BAND_S) == pytest.approx([0, 0, 0.5, 1, 0.5, 0, 0], abs=1e-6)


def test_a_narrow_band_has_the_moments_of_a_hann_window():
    moments = band_moments((1 / 1.01, 1 / 0.99))
    assert moments.mean_hz == pytest.approx(1, rel=1e-4)
    assert moments.sigma_hz == pytest.approx(0.02 * np.sqrt(1 / 12 - 0.5 / np.pi**2), rel=1e-3)


def test_a_cosine_becomes_a_complex_exponential_in_every_chunk():
    phase_rad = 2 * np.pi * np.arange(400) / 8
    traces = np.tile(np.cos(phase_rad), (CHUNK_TRACES + 1, 1))
    analytic = analytic_in_band(traces, 1.0, BAND_S)
    middle = slice(150, 250)
    assert np.abs(analytic[:, middle] - np.exp(1j * phase_rad[middle])).max() < 0.01
