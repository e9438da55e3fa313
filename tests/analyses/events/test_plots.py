import numpy as np
import pytest

from noisemon.analyses.events.plots import MISFIT_PLOT, SELF_TEST_PLOT, WAVEFORMS_PLOT
from noisemon.errors import NotEnoughDataError
from tests.analyses.events.world import REPORTED, TRUTH


def test_the_misfit_map_has_the_catalogue_in_its_place(relocated):
    (figure,) = MISFIT_PLOT.figures(relocated, {})
    (catalogue,) = (layer for layer in figure.layers if layer.label == "Catalogue")
    expected_km = TRUTH.offset_km(REPORTED.lat, REPORTED.lon)
    assert np.ravel([catalogue.x, catalogue.y]) == pytest.approx(expected_km, abs=1)


def test_waveforms_are_stacked_from_the_nearest_station_up(relocated):
    (figure,) = WAVEFORMS_PLOT.figures(relocated, {})
    stations = [label.split()[0] for label in figure.y.ticks.values()]
    assert stations == [f"XX.R{k}" for k in range(7)]


def test_the_self_test_has_no_plot_before_it_has_run(project):
    with pytest.raises(NotEnoughDataError, match="located yet"):
        SELF_TEST_PLOT.figures(project, {})
