"""XX.S02 of the shared project stamps 3 s late from hour 26, and XX.S01 is sound."""

import pytest

from noisemon.analyses.diagnosis import Watch, segments_of
from noisemon.analyses.diagnosis.clock.segments import record_segments
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.timeline import Segment
from noisemon.store.project import Project
from noisemon.times import SECOND
from tests.analyses.diagnosis.support import at


def recorded(folder, code, *segments):
    watch = Watch(Project(folder))
    station = watch.codes.index(code)
    watch.history.timeline.segments[station] = list(segments)
    record_segments(watch, station)
    return segments_of(watch.project, code)


def test_a_step_of_the_same_size_in_the_stamps_dates_an_onset(folder):
    (row,) = recorded(folder, "XX.S02", Segment(Cause.CLOCK, at(27), 3600, 3.05, 0.05))
    assert (row.kind, row.onset_sigma_s) == ("step", 0)
    assert row.onset == pytest.approx(at(26), abs=5 * SECOND)


def test_a_step_of_another_size_does_not(folder):
    (row,) = recorded(folder, "XX.S02", Segment(Cause.CLOCK, at(27), 3600, -3.0, 0.05))
    assert (row.onset, row.onset_sigma_s) == (at(27), 3600)


@pytest.mark.parametrize(
    ("segment", "kinds"),
    [
        (Segment(Cause.CLOCK, at(0), None, 3.0), ["static"]),
        (Segment(Cause.CLOCK, at(0), None, 3.0, drift_s_per_day=0.1), ["drift"]),
        (Segment(Cause.CLOCK, at(9), 3600, 3.0, attributed=False), ["unattributed"]),
        (Segment(Cause.POLARITY, at(9), 3600, -1), ["reversal"]),
        (Segment(Cause.RESPONSE, at(9), 3600, -6), []),
    ],
)
def test_only_clock_errors_and_reversals_have_rows(folder, segment, kinds):
    assert [row.kind for row in recorded(folder, "XX.S01", segment)] == kinds
