import numpy as np
import pytest

from noisemon.analyses.convergence.correlogram import CORRELOGRAM_PLOT, row_length_ns
from noisemon.errors import NotEnoughDataError
from noisemon.times import DAY, HOUR
from tests.analyses.convergence.planted import ARRIVAL_S, SLOTS, WAVE_PAIR


@pytest.mark.parametrize(
    ("span_h", "finest_h", "row_h"),
    [(40, 1, 1), (41, 1, 3), (301, 1, 6), (200, 4, 12), (1201, 1, 24), (2401, 24, 48)],
)
def test_rows_are_single_slots_at_first_and_never_over_a_hundred(span_h, finest_h, row_h):
    assert row_length_ns(span_h * HOUR, finest_h * HOUR) == row_h * HOUR


def test_each_slot_is_a_row_that_peaks_at_the_arrival(planted):
    (figure,) = CORRELOGRAM_PLOT.figures(planted, WAVE_PAIR)
    (image,) = figure.layers
    peaks_s = np.abs(image.x[image.values.argmax(axis=1)])
    assert peaks_s == pytest.approx([ARRIVAL_S] * SLOTS, abs=1)
    assert image.y[-1] - image.y[0] == 3 * DAY


def test_a_span_without_slots_has_a_reason(planted):
    with pytest.raises(NotEnoughDataError, match="no correlations in that span"):
        CORRELOGRAM_PLOT.figures(planted, WAVE_PAIR | {"start": "2025-01-01"})
