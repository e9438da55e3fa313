"""The lags that each half octave keeps."""

import numpy as np
import pytest

from noisemon.science.dispersion.tapers import arrival_tapers
from tests.science.dispersion.planted import guide


def taper_at_8_s(time_s):
    tapers = arrival_tapers(guide([8], time_s), window_s=(100, 400), lags=600, rate_hz=1)
    return tapers.weights[round(tapers.place(2 * np.pi / 8).item())]


def test_a_taper_keeps_three_periods_on_each_side_of_the_arrival():
    weights = taper_at_8_s(200.0)
    assert weights[[176, 184, 192, 208, 216, 224]] == pytest.approx(
        [0, 0.5, 1, 1, 0.5, 0], abs=1e-6
    )


def test_without_an_arrival_the_whole_window_is_kept():
    assert taper_at_8_s(np.nan)[100:401] == pytest.approx(1)
