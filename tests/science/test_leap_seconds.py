from pathlib import Path
from zoneinfo import TZPATH

import pytest

from noisemon.science.leap_seconds import leap_second_near
from noisemon.times import DAY, HOUR, iso, parse_time


@pytest.mark.parametrize(
    ("time", "midnight"),
    [
        ("2015-07-01T02:00", "2015-07-01T00:00:00Z"),
        ("2016-12-31T21:00", "2017-01-01T00:00:00Z"),
        ("2015-07-01T03:01", None),
        pytest.param("2016-07-01T00:00", None, id="known to have had none"),
        pytest.param("2040-01-01T01:00", "2040-01-01T00:00:00Z", id="beyond the table"),
        ("2040-04-01T00:00", None),
    ],
)
def test_a_leap_second_is_found_within_three_hours(time, midnight):
    found_ns = leap_second_near(parse_time(time), 3 * HOUR)
    assert (None if found_ns is None else iso(found_ns)) == midnight


def test_the_nearest_of_several_is_given():
    assert leap_second_near(parse_time("2016-09-01"), 3000 * DAY) == parse_time("2017-01-01")


def test_the_table_agrees_with_the_time_zone_database():
    paths = [path for folder in TZPATH for path in Path(folder).glob("leapseconds")]
    if not paths:
        pytest.skip("the system has no time zone database with leap seconds")
    entries = [line.split() for line in paths[0].read_text().splitlines() if line[:4] == "Leap"]
    listed = {(int(year), month) for _, year, month, *_ in entries if int(year) < 2027}
    found = {
        (year, month)
        for year in range(1960, 2027)
        for month, last_day in (("Jun", "06-30"), ("Dec", "12-31"))
        if leap_second_near(parse_time(f"{year}-{last_day}"), DAY) is not None
    }
    assert found == listed
