import numpy as np
import pytest

from noisemon.analyses.events.residual_plots import DISPERSION_PLOT, RESIDUALS_PLOT
from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import wrap_signed_deg
from tests.analyses.events.world import PLACES


def test_each_waves_residuals_lie_at_the_stations_azimuths(relocated):
    (figure,) = RESIDUALS_PLOT.figures(relocated, {})
    _, rayleigh, love = figure.layers
    assert (rayleigh.label, love.label) == ("Rayleigh", "Love")
    for points in (rayleigh, love):
        codes = [text.split(",")[0].removeprefix("XX.") for text in points.text]
        true_deg = [PLACES[code][0] for code in codes]
        assert wrap_signed_deg(points.x - true_deg) == pytest.approx(0, abs=1)


def test_the_stacks_curves_are_broken_between_stations(relocated):
    velocities, _ = DISPERSION_PLOT.figures(relocated, {})
    steps_s = np.diff(velocities.layers[0].x)
    assert np.isnan(steps_s).any()
    assert np.nanmin(steps_s) > 0


def test_double_differences_have_no_group_velocities(relocated):
    pytest.importorskip("disba")
    with pytest.raises(NotEnoughDataError, match="measure phase"):
        DISPERSION_PLOT.figures(relocated, {"method": "double-difference"})
