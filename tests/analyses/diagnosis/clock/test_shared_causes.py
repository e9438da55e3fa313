import pytest

from noisemon.analyses.diagnosis.clock.shared_causes import missed_leap_day, shared_causes
from noisemon.science.diagnosis.causes import Cause
from noisemon.times import DAY, parse_time
from tests.analyses.diagnosis.clock.planted import ONSET_NS, case

LEAP_NS = parse_time("2017-01-01")


@pytest.mark.parametrize(
    ("error_s", "onset_ns", "day"),
    [(1.1, LEAP_NS, "2016-12-31"), (2.0, LEAP_NS, None), (1.0, LEAP_NS + DAY, None)],
)
def test_a_leap_second_needs_both_its_size_and_its_time(error_s, onset_ns, day):
    assert missed_leap_day(case(value=error_s, onset_ns=onset_ns)) == day


def test_only_faults_of_one_cause_size_and_onset_are_shared():
    cases = [
        case(value=2.0),
        case(value=2.1, station="XX.B"),
        case(value=5.0, station="XX.C"),
        case(value=2.0, station="XX.D", onset_ns=ONSET_NS + DAY),
        case(Cause.GAIN, value=2.0, station="XX.E"),
    ]
    one, other, *rest = shared_causes(cases)
    assert one == other
    assert "+2.0 s off since 2024-03-01T10:00" in one.summary
    assert rest == [None] * 3


def test_the_last_of_several_keeps_their_cause():
    first, last = case(), case(station="XX.B")
    _, shared = shared_causes([first, last])
    assert shared_causes([last]) == [shared]
