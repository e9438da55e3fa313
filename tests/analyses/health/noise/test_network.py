import numpy as np
import pytest

from noisemon.analyses.health.noise.network import watch_network
from noisemon.analyses.health.noise.windows import Window
from noisemon.analyses.sources import RECENT_DIRECTION, RecentDirection
from tests.analyses.health.support import alerts_of, at, times


def after_a_rise(project, rise_db, end_h=24, hours=24, channels=3):
    """The alerts, once all channels have been that much up at 4 to 8 s for the last hours."""
    departure_db = np.zeros((channels, 24, 2))
    departure_db[:, -hours:, 1] = rise_db
    window = Window(None, None, [1, 2], at(end_h), departure_db, excess_db=None, share=None)
    watch_network(project, window, np.full(channels, True), at(end_h))
    return alerts_of(project)


def test_a_rise_that_is_small_or_brief_or_at_one_channel_gives_no_notice(project):
    assert after_a_rise(project, 9.9) == []
    assert after_a_rise(project, 30, hours=12) == []
    assert after_a_rise(project, 30, channels=1) == []


def test_a_notice_tells_of_its_peak_and_clears_a_day_after_the_rise_has_halved(project):
    for end_h, rise_db in [(24, 11), (30, 14), (36, 6), (59, 4), (60, 4)]:
        alerts = after_a_rise(project, rise_db, end_h)
    (notice,) = alerts
    assert times(notice) == [6, 24, 60]
    assert "by 14.0 dB at 4 to 8 s" in notice["message"]


@pytest.mark.parametrize(("measured_h", "is_named"), [(0, True), (-1, False)])
def test_only_a_direction_from_the_last_day_is_named(project, measured_h, is_named):
    project.results.db.remember(RECENT_DIRECTION, RecentDirection(at(measured_h), 301.0, 5, 10))
    (notice,) = after_a_rise(project, 12)
    assert ("azimuth 301" in notice["message"]) is is_named
