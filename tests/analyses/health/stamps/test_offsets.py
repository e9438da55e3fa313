import pytest

from noisemon.analyses.health.stamps.offsets import wild_finding
from noisemon.times import DAY, DAY_S, HOUR, MINUTE, parse_time

TRUE_NS = parse_time("2019-04-07")


def finding_for(stamp_ns):
    return wild_finding("XX.S01", TRUE_NS, stamp_ns, TRUE_NS, "5 records")


def test_a_rollover_is_named_and_given_exactly():
    # GPS weeks were counted from zero again on 22 August 1999 and on 7 April 2019.
    finding = finding_for(parse_time("1999-08-22T03:00"))
    assert finding.value == -7168 * DAY_S
    assert finding.message == (
        "Since 2019-04-07T00:00:00Z, 5 records are stamped 19.6 years in the past, as at "
        "1999-08-22T03:00:00Z. That is 1024 weeks: a GPS week rollover. "
        "The records are kept under their stamps."
    )


@pytest.mark.parametrize(
    ("offset_ns", "is_zone"),
    [(5 * HOUR + 28 * MINUTE, True), (5 * HOUR + 10 * MINUTE, False), (DAY, False)],
)
def test_just_under_whole_half_hours_within_a_zones_reach_is_a_time_zone(offset_ns, is_zone):
    assert ("time-zone" in finding_for(TRUE_NS + offset_ns).message) is is_zone
