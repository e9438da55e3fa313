import numpy as np
import pytest

from tests.analyses.dispersion.support import NETWORK, figures, labelled
from tests.support import noisemon


def test_the_ftan_image_peaks_at_the_true_group_velocity(project):
    (figure,) = figures(project, "ftan", station="XX.S01", partner="XX.S02")
    image = figure.layers[0]
    column = np.argmin(np.abs(image.x - 10))
    peak_km_s = image.y[np.nanargmax(image.values[:, column])]
    true_km_s = NETWORK.medium.group_velocity("rayleigh", image.x[column])
    assert peak_km_s == pytest.approx(true_km_s, rel=0.05)


def test_the_marked_crossings_are_zeros_of_the_drawn_spectrum(project):
    (figure,) = figures(project, "crossings")
    line = labelled(figure, "Real spectrum")
    zeros_hz = labelled(figure, "Crossings").x
    assert len(zeros_hz) > 3
    assert np.interp(zeros_hz, line.x, line.y) == pytest.approx(0, abs=0.02)


def test_the_command_draws_the_ftan_image(project, tmp_path):
    noisemon("plot", "ftan", "-c", project, "--out", tmp_path / "ftan.png")
    assert (tmp_path / "ftan.png").stat().st_size > 5000
