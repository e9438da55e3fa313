import numpy as np
import pytest

from noisemon.analyses.sources.plots.character import SNR_FORECAST, SPECTRA
from noisemon.store.project import Project
from noisemon.views.figure import Line


def lines_of(figure):
    return [layer for layer in figure.layers if isinstance(layer, Line)]


def test_onl_and_signal_share_an_axis_by_their_means(turning):
    levels, _ = SPECTRA.figures(Project(turning), {})
    assert [line.y.mean() for line in lines_of(levels)] == pytest.approx([1, 1])


def test_the_forecast_grows_with_time_and_falls_with_distance(turning):
    (figure,) = SNR_FORECAST.figures(Project(turning), {})
    snr = np.array([line.y for line in lines_of(figure)])
    assert len(snr) > 1
    assert (np.diff(snr, axis=1) > 0).all()
    assert (np.diff(snr, axis=0) < 0).all()
