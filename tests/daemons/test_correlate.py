from types import SimpleNamespace

import pytest

from noisemon.daemons.correlate import closed_until
from noisemon.settings import Settings
from noisemon.store.project import Project
from noisemon.store.streams import DataClock
from noisemon.times import DAY, EARLIEST, HOUR, MINUTE

PAD = 2 * MINUTE


@pytest.fixture
def live(tmp_path):
    settings = Settings.model_validate({"seedlink": {"servers": ["127.0.0.1:18000"]}})
    return Project(tmp_path, settings)


def test_no_slot_closes_before_ingest_has_a_data_time(live):
    assert closed_until(live, PAD) == EARLIEST


def test_a_slot_closes_once_no_station_is_awaited_for_its_pad(live):
    live.streams.set_clock(DataClock(newest_ns=DAY, settled_ns=DAY - HOUR))
    assert closed_until(live, PAD) == DAY - HOUR - PAD


def test_the_last_slot_closes_when_nothing_comes_any_more(live):
    live.streams.set_clock(DataClock(newest_ns=DAY - MINUTE, settled_ns=DAY - HOUR, idle=True))
    assert closed_until(live, PAD) == DAY


def test_without_seedlink_the_wall_clock_allows_for_the_wait_and_a_scan(tmp_path, monkeypatch):
    monkeypatch.setattr("noisemon.daemons.correlate.time", SimpleNamespace(time_ns=lambda: DAY))
    settings = Settings.model_validate({"stacks": {"wait_s": 600}, "archive": {"scan_s": 60}})
    assert closed_until(Project(tmp_path, settings), PAD) == DAY - 11 * MINUTE - PAD
