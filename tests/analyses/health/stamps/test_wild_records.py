from noisemon.analyses.health.stamps.offsets import ROLLOVER_NS
from noisemon.times import HOUR, SECOND
from tests.analyses.health.live import NOW, watch_flowing

ROLLED_OVER = {"wild": 40, "wild_stamp": NOW - ROLLOVER_NS, "wild_received": NOW}


def test_wild_records_are_a_timestamp_alert_until_they_end(live_project):
    (alert,) = watch_flowing(live_project, [0], **ROLLED_OVER)
    assert (alert["kind"], alert["station"]) == ("timestamp", "XX.S01")
    assert alert["value"] == -ROLLOVER_NS / SECOND
    (alert,) = watch_flowing(live_project, [61], **ROLLED_OVER)
    assert alert["cleared"]


def test_wild_records_from_before_a_restart_are_raised_once(live_project):
    (alert,) = watch_flowing(live_project, [600, 601, 602], **ROLLED_OVER)
    assert alert["cleared"]


def test_stamps_hours_ahead_suggest_a_time_zone(live_project):
    stamp_ns = NOW + 2 * HOUR - 12 * SECOND
    (alert,) = watch_flowing(live_project, [0], wild=3, wild_stamp=stamp_ns, wild_received=NOW)
    assert "time-zone" in alert["message"]
