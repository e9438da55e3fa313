import numpy as np
import pytest

from noisemon.analyses.convergence.growth import Growth
from noisemon.analyses.convergence.growth_plots import ONL_PLOT, SNR_PLOT, forecast_line
from noisemon.errors import NotEnoughDataError
from noisemon.times import DAY_S
from tests.analyses.convergence.planted import ONL, WAVE_PAIR


def test_the_forecast_runs_from_the_present_snr_to_the_target():
    # An SNR of 3 is a signal power of 8. One of 9 is a power of 80, which takes ten times as long.
    snr = np.array([3.0])
    growth = Growth(np.array([2.0]), snr, snr, needed_s=np.array([18 * DAY_S]), onl=np.ones((1, 4)))
    line = forecast_line(growth)
    assert line.x[[0, -1]] == pytest.approx([2, 20])
    assert line.y[[0, -1]] == pytest.approx([3, 9])


@pytest.mark.parametrize(("partner", "words"), [("XX.B", "is met"), ("XX.C", "no forecast")])
def test_the_note_says_where_the_pair_stands(planted, partner, words):
    (figure,) = SNR_PLOT.figures(planted, {"station": "XX.A", "partner": partner})
    assert words in figure.note


def test_a_wave_beyond_the_lags_has_a_reason(planted):
    with pytest.raises(NotEnoughDataError, match="beyond max_lag_s"):
        SNR_PLOT.figures(planted, {"station": "XX.A", "partner": "XX.FAR"})


def test_all_four_windows_settle_at_the_planted_onl(planted):
    (figure,) = ONL_PLOT.figures(planted, WAVE_PAIR)
    assert [line.y[-1] for line in figure.layers] == pytest.approx([ONL] * 4, rel=0.1)
