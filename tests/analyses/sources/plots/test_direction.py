import numpy as np
import pytest

from noisemon.analyses.sources.plots.direction import DAILY_DIRECTION, ROSE
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.times import DAY, iso


def test_the_rose_has_a_mean_of_one_and_closed_lines(turning):
    (figure,) = ROSE.figures(Project(turning), {})
    bars, upper, _ = figure.layers
    assert np.mean(bars.height) == pytest.approx(1, abs=0.01)
    assert (upper.x[0], upper.x[-1]) == (0, 360)
    assert upper.y[0] == upper.y[-1]


def test_the_history_shows_the_chosen_days_with_their_peaks_at_noon(turning):
    chosen = {"band": "3-30", "start": iso(START_NS + DAY)}
    (figure,) = DAILY_DIRECTION.figures(Project(turning), chosen)
    image, peaks = figure.layers
    assert image.y[image.values.argmax(axis=0)] == pytest.approx([300, 110], abs=10)
    assert (peaks.x - START_NS) / DAY == pytest.approx([1.5, 2.5])
