import numpy as np
import pytest

from noisemon.analyses.convergence.pair_view import VIEW_PARAMETERS, PairView
from noisemon.analyses.diagnosis import SEGMENTS, ClockSegment, SegmentKind
from noisemon.views.plot import choose
from tests.analyses.convergence.planted import START_NS, WAVE_PAIR, plant, wave


def view_of(project):
    return PairView(project, choose(project, VIEW_PARAMETERS, WAVE_PAIR))


def test_traces_are_interpolated_and_scaled_to_their_peaks(planted):
    view = view_of(planted)
    stored = wave(planted.stacks().lag_windows.lags_s)
    shown, empty = view.for_display(np.array([5 * stored, np.zeros_like(stored)]))
    assert np.diff(view.lag_s).max() < 0.5
    assert shown == pytest.approx(wave(view.lag_s), abs=1e-3)
    assert np.isnan(empty).all()


def test_the_lags_reach_further_by_a_clock_error(planted, tmp_path):
    project = plant(tmp_path, slots=1)
    project.table(SEGMENTS).put([ClockSegment("XX.B", SegmentKind.STEP, START_NS, offset_s=-20)])
    further_s = view_of(project).lag_s[-1] - view_of(planted).lag_s[-1]
    assert further_s == pytest.approx(20, abs=0.5)
