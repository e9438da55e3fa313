import pytest

from noisemon.analyses.events.data_time import newest_data_ns, recorded_until_ns
from noisemon.store.streams import DataClock
from noisemon.times import HOUR, MINUTE, SECOND
from tests.analyses.events.world import END_NS, streaming


def test_without_seedlink_the_data_reach_to_the_end_of_the_archive(project):
    assert newest_data_ns(project) - END_NS == pytest.approx(0, abs=2 * SECOND)
    assert recorded_until_ns(project) > END_NS


def test_while_data_flow_only_what_has_settled_counts_as_recorded(project):
    live = streaming(project, HOUR)
    live.streams.set_clock(DataClock(newest_ns=HOUR, settled_ns=HOUR - MINUTE))
    assert newest_data_ns(live) == HOUR
    assert recorded_until_ns(live) == HOUR - MINUTE
