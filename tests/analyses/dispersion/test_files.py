"""What is searched in a file. tests/cli/test_dispersion.py measures whole files."""

import numpy as np
import pytest

from noisemon.analyses.dispersion.files import Request, as_correlation
from noisemon.formats.sac import SacCorrelation


def searched(distance_km, lags=1000, **asked):
    sac = SacCorrelation(None, None, "ZZ", np.zeros((2, lags)), 1.0, distance_km)
    return as_correlation(sac, Request(**asked))


@pytest.mark.parametrize(("distance_km", "slowest_km_s"), [(1, 0.07), (10, 0.25), (300, 1.4)])
def test_shorter_paths_are_searched_for_slower_waves(distance_km, slowest_km_s):
    assert searched(distance_km).velocity_limits_km_s == pytest.approx((slowest_km_s, 5))


def test_the_slowest_wave_leaves_a_quarter_of_the_lags_for_noise():
    assert searched(300, lags=200).travel_window_s[1] == pytest.approx(150)


def test_periods_that_are_asked_for_widen_the_band_as_far_as_the_trace_allows():
    assert searched(300).band_s == (2.3, 250)
    assert searched(300, periods_s=[0.1, 400]).band_s == (2.3, 400)
    assert searched(300, periods_s=[900]).band_s == (2.3, 500)
