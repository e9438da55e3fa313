import math

from noisemon.pipeline.ingest.backlogs import Backlogs
from noisemon.times import ns

CHANNEL = "XX.A..BHZ"


def fed_for_100_s(speed):
    backlogs = Backlogs(0)
    for now_s in range(101):
        backlogs.observe({CHANNEL: ns(speed * now_s)}, now_s)
    return backlogs


def test_data_at_twice_real_time_are_a_backlog():
    assert fed_for_100_s(2).is_catching_up(CHANNEL, 100, math.inf)
    assert not fed_for_100_s(1.9).is_catching_up(CHANNEL, 100, math.inf)


def test_a_backlog_ends_with_a_pause_or_with_our_patience():
    backlogs = fed_for_100_s(10)
    assert not backlogs.is_catching_up(CHANNEL, 106, math.inf)
    assert not backlogs.is_catching_up(CHANNEL, 100, patience_s=60)


def test_after_a_connection_every_channel_gets_a_moment():
    backlogs = Backlogs(0)
    backlogs.connected(100)
    assert backlogs.is_catching_up(CHANNEL, 104, 60)
    assert not backlogs.is_catching_up(CHANNEL, 106, 60)
