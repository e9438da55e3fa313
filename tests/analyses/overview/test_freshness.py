import pytest

from noisemon.analyses.overview.freshness import heard, is_current
from noisemon.store.stacking import COVERAGE
from noisemon.store.streams import DataClock
from noisemon.times import HOUR


@pytest.mark.parametrize(("behind_h", "current"), [(26, True), (27, False)])
def test_the_analyses_may_trail_the_data_by_a_day_and_two_slots(project, behind_h, current):
    newest_ns = project.results.through_ns + behind_h * HOUR
    project.streams.set_clock(DataClock(newest_ns, newest_ns))
    assert is_current(project) is current
    assert len(heard(project)) == (5 if current else 0)


def test_nothing_is_current_before_the_first_analysis(new_project):
    assert not is_current(new_project)


def test_a_silent_station_and_one_outside_the_inventory_are_not_heard(project):
    project.table(COVERAGE).where(station="XX.S01").update(used_s=0)
    project.table(COVERAGE).where(station="XX.S03").update(station="XX.GONE")
    assert heard(project) == {"XX.S02", "XX.S04", "XX.S05"}
