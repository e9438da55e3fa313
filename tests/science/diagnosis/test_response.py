import numpy as np
import pytest

from noisemon.analyses.diagnosis import Watch
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.response import station_gains, station_phases
from noisemon.science.diagnosis.timeline import Segment
from noisemon.store.project import Project
from tests.analyses.diagnosis.support import at


@pytest.fixture
def history(simulated):
    return Watch(Project(simulated / "project"), read_only=True).history


def test_a_gain_shows_whether_or_not_it_is_known(history):
    history.memory.level_db[0, -14:] += 6
    history.memory.usual_difference_db[:] = 0
    assert station_gains(history, 0).gain_db == pytest.approx(6, abs=1)
    history.timeline.begin(0, Segment(Cause.GAIN, at(22), 0.0, value=6))
    assert station_gains(history, 0).gain_db == pytest.approx(6, abs=1)


def test_a_known_clock_error_is_taken_out_and_a_station_that_is_kept_out_is_let_in(history):
    history.timeline.begin(1, Segment(Cause.RESPONSE, at(12), 0.0))
    phases = station_phases(history, 1).phases
    assert (np.abs(phases.phase_deg) < 3 * phases.sigma_deg).all()
    assert phases.sigma_deg.max() < 30
