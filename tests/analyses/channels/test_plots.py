import numpy as np
import pytest

from noisemon.analyses.channels.plots import (
    AVAILABILITY_PLOT,
    DENSITY_PLOT,
    SPECTROGRAM_PLOT,
    binned,
)
from noisemon.times import HOUR
from tests.analyses.channels.archive import SITES

TROUBLED = {"station": SITES[0].station}


def test_hours_are_averaged_in_the_shortest_bins_that_are_few_enough():
    values = np.array([1, 3, np.nan, 5, np.nan, np.nan])
    edges_ns, means = binned(HOUR * np.arange(6), values, max_bins=3)
    assert (edges_ns // HOUR).tolist() == [0, 2, 4, 6]
    np.testing.assert_array_equal(means, [2, 5, np.nan])


def test_the_spectrogram_is_blank_in_the_bad_hours(troubled):
    (figure,) = SPECTROGRAM_PLOT.figures(troubled, TROUBLED)
    has_power = np.isfinite(figure.layers[0].values).any(axis=0)
    assert np.flatnonzero(has_power).tolist() == [0, 4, 7]


def test_the_density_of_a_calibrated_channel_stands_against_petersons_models(troubled):
    (figure,) = DENSITY_PLOT.figures(troubled, TROUBLED)
    image, _, low_model, high_model = figure.layers
    assert image.values.sum(axis=0) == pytest.approx(100)
    assert (low_model.y < high_model.y).all()
    assert figure.note == "From 3 hours."


def test_the_availability_shows_the_gap_and_the_missing_hour(troubled):
    (figure,) = AVAILABILITY_PLOT.figures(troubled, TROUBLED)
    _, recorded = figure.layers
    assert recorded.height == pytest.approx([100, 100 / 3, 100, 100, 100, 0, 100, 100])
    assert figure.note == "79.17% of 8 hours."
