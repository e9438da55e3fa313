from datetime import UTC, datetime

import numpy as np
import pytest

from noisemon import times
from noisemon.errors import InputError

# POSIX time reached a billion seconds at 01:46:40 on 9 September 2001.
BILLENNIUM_NS = 10**18


@pytest.mark.parametrize(
    "text", ["2001-09-09T01:46:40Z", " 2001-09-09 01:46:40 ", "2001-09-09T03:46:40+02:00"]
)
def test_a_time_is_read_in_its_zone_or_else_in_utc(text):
    assert times.parse_time(text) == BILLENNIUM_NS


def test_wild_dates_are_clipped():
    assert times.parse_time("0001-01-01") == times.EARLIEST
    assert times.parse_time("9999-12-31") == times.LATEST


def test_other_text_is_refused_with_an_example():
    with pytest.raises(InputError, match="'yesterday' is not an ISO 8601 time like 2015"):
        times.parse_time("yesterday")


def test_microseconds_are_written_only_where_there_are_any():
    assert times.iso(BILLENNIUM_NS) == "2001-09-09T01:46:40Z"
    assert times.iso(np.int64(BILLENNIUM_NS + 1999)) == "2001-09-09T01:46:40.000001Z"


def test_a_datetime_keeps_its_last_microsecond():
    moment = datetime(2100, 1, 1, microsecond=1, tzinfo=UTC)
    assert times.from_datetime(moment) == 4_102_444_800_000_001_000
    assert times.to_datetime(4_102_444_800_000_001_000) == moment


def test_seconds_are_rounded_to_the_nearest_nanosecond():
    assert times.ns(1.6e-9) == 2


def test_times_are_floored_towards_the_past_even_before_1970():
    assert times.floor_to(90 * times.MINUTE, times.HOUR) == times.HOUR
    assert times.floor_to(-1, times.DAY) == -times.DAY


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0.12345, "0.123 s"),
        (119, "119 s"),
        (120, "2 min"),
        (5400, "90 min"),
        (-10_800, "-3 h"),
        (604_800, "7 days"),
        (1024 * 604_800, "19.6 years"),
    ],
)
def test_a_duration_takes_the_largest_unit_of_which_it_holds_two(seconds, text):
    assert times.describe_duration(seconds) == text
