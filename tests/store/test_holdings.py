from pathlib import Path

import pytest

from noisemon.store.catalogue import Catalogue
from noisemon.store.holdings import Held, Holdings, migrations
from noisemon.times import DAY, HOUR, MINUTE

CHANNEL = "XX.A..BHZ"


@pytest.fixture
def holdings():
    return Holdings(Catalogue(Path(":memory:"), migrations), Path("/archive"))


def test_a_file_is_found_once_for_each_of_its_days_with_its_full_path(holdings):
    holdings.add([Held("file", CHANNEL, 20 * HOUR, 30 * HOUR)])
    assert holdings.between(0, 2 * DAY) == [
        Held("/archive/file", CHANNEL, 20 * HOUR, DAY),
        Held("/archive/file", CHANNEL, DAY, 30 * HOUR),
    ]
    assert holdings.between(30 * HOUR, 2 * DAY) == []
    assert holdings.days(0, 9 * DAY) == [0, DAY]


def test_more_data_in_a_file_widen_its_span(holdings):
    holdings.add([Held("file", CHANNEL, 2 * HOUR, 3 * HOUR)])
    holdings.add([Held("file", CHANNEL, 0, HOUR)])
    assert holdings.files_on(0, 0) == [Held("file", CHANNEL, 0, 3 * HOUR)]
    assert holdings.newest_ns == 3 * HOUR


def test_an_arrival_is_announced_once_in_whole_five_minutes(holdings):
    holdings.add([Held("file", CHANNEL, 6 * MINUTE, 11 * MINUTE)])
    spans, serial = holdings.arrivals_since(0)
    assert spans == [(5 * MINUTE, 15 * MINUTE)]
    assert holdings.arrivals_since(serial) == ([], serial)
    holdings.add([Held("other", "XX.B..BHZ", 7 * MINUTE, 12 * MINUTE)])
    assert holdings.arrivals_since(serial) == (spans, serial + 1)


def test_a_channel_keeps_its_extent_when_its_file_is_forgotten(holdings):
    holdings.add([Held("file", CHANNEL, 0, HOUR)])
    holdings.forget("file")
    assert holdings.paths() == []
    assert holdings.channels() == {CHANNEL: (0, HOUR)}


def test_a_file_that_runs_on_into_kept_days_has_not_expired(holdings):
    holdings.add([Held("old", CHANNEL, 0, DAY), Held("long", CHANNEL, 0, 9 * DAY)])
    assert holdings.expired_paths(2 * DAY - 1) == []
    assert holdings.expired_paths(2 * DAY) == ["old"]
