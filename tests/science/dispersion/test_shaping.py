"""Evening out a spectrum."""

import numpy as np
import pytest

from noisemon.science.dispersion.gaussians import design_filters
from noisemon.science.dispersion.shaping import equaliser, narrow_peaks

OMEGA = np.linspace(0, np.pi, 2000)
FILTERS = design_filters((6, 30), (200, 500), rate_hz=1)


def test_a_narrow_peak_is_found_and_turned_down():
    spectrum = np.where(np.abs(OMEGA - 0.5) < 0.03, 4, 1)
    peaks = narrow_peaks(spectrum, OMEGA, FILTERS.centre, latest_s=500)
    highest = np.interp([0.25, 0.5], FILTERS.centre, peaks.highest_in(FILTERS))
    assert highest == pytest.approx([1, 4**2], rel=0.01)
    beside, at_peak = peaks.damping(np.array([0.25, 0.5]))
    assert beside == 1
    assert at_peak < 1 / 4


def test_a_sloping_spectrum_is_made_nearly_level():
    gain = equaliser(OMEGA, FILTERS.gains(OMEGA), OMEGA, FILTERS.centre)
    levelled = (OMEGA * gain)[(OMEGA > 0.25) & (OMEGA < 1)]
    assert levelled.max() / levelled.min() < 1.15
