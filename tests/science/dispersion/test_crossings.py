"""The real spectrum of a folded correlation, and its zeros."""

import numpy as np
import pytest

from noisemon.science.dispersion.crossings import real_spectrum, zero_crossings
from noisemon.science.dispersion.green import fold
from noisemon.science.dispersion.readings import NO_BRANCH
from tests.science.dispersion.planted import CRUST, correlation, guide, spike

PERIOD_S = np.array([6, 8, 12, 16, 20.0])
WINDOW_S = (60, 200)


def test_the_spectrum_leaves_out_lags_far_from_the_arrival():
    folded = spike(100) + spike(190)
    spectrum = real_spectrum(folded, 1, guide(PERIOD_S, 100.0), WINDOW_S)
    short = spectrum.omega > 2 * np.pi / 20
    assert np.allclose(spectrum.values[short], np.cos(100 * spectrum.omega[short]), atol=1e-4)


def test_the_phase_is_kr_but_for_whole_cycles():
    found = zero_crossings(fold(correlation(300)), 1, guide(PERIOD_S, np.nan), WINDOW_S)
    true_cycles = 300 / CRUST(PERIOD_S) / PERIOD_S
    extra_cycles = found.phase_rad / (2 * np.pi) - true_cycles
    assert extra_cycles == pytest.approx(round(extra_cycles[0]), abs=0.005)


def test_an_empty_correlation_has_no_crossings():
    found = zero_crossings(np.zeros(600), 1, guide(PERIOD_S, np.nan), WINDOW_S)
    assert len(found.omega) == 0
    assert (found.branch == NO_BRANCH).all()
