import numpy as np
import pytest

from noisemon.analyses.channels import CHANNEL_HOURS, station_gaps
from noisemon.science.continuity import continuity
from noisemon.times import HOUR, MINUTE
from tests.analyses.diagnosis.support import empty_project
from tests.analyses.health.planted import hour
from tests.analyses.health.support import at

Z = "XX.A..LHZ"
N = "XX.A..LHN"


def put_records(project, channel, *spans_h):
    """Twelve hours of rows, for records of a minute that fill these spans."""
    starts_ns = np.concatenate([np.arange(at(first), at(last), MINUTE) for first, last in spans_h])
    rows = []
    for number in range(12):
        seen_ns = starts_ns[(starts_ns >= at(number) - HOUR) & (starts_ns < at(number + 1))]
        rates_hz = np.ones(len(seen_ns))
        flow = continuity(seen_ns, seen_ns + MINUTE, rates_hz, at(number), at(number + 1))
        columns = vars(flow).copy()
        columns["largest_step_time"] = columns.pop("largest_step_ns")
        rows.append(hour(channel, number, **columns))
    project.table(CHANNEL_HOURS).put(rows)


@pytest.fixture
def project(tmp_path):
    return empty_project(tmp_path)


def gaps_h(project, start_h=0, end_h=12):
    gaps = station_gaps(project, "XX.A", at(start_h), at(end_h))
    return [tuple((time_ns - at(0)) / HOUR for time_ns in gap) for gap in gaps]


@pytest.mark.parametrize("gap_h", [(2.25, 2.5), (2.75, 3.25), (2, 6), (2.25, 6.75), (2.5, 4)])
def test_a_gap_is_dated_exactly_wherever_it_falls_among_the_hours(project, gap_h):
    put_records(project, Z, (0.5, gap_h[0]), (gap_h[1], 11.5))
    assert gaps_h(project) == [gap_h]


def test_a_gap_counts_where_it_ends_however_long_before_it_began(project):
    put_records(project, Z, (0, 1.25), (1.5, 1.75), (8.25, 8.5), (8.75, 12))
    assert gaps_h(project, 8, 9) == [(1.75, 8.25), (8.5, 8.75)]
    assert gaps_h(project, 2, 8) == []
    assert gaps_h(project, 9, 12) == []


def test_only_what_all_channels_lack_is_a_gap(project):
    put_records(project, Z, (0, 2), (5, 7), (8, 12))
    put_records(project, N, (0, 3), (6, 12))
    assert gaps_h(project) == [(3, 5)]


def test_the_time_between_one_sensor_and_the_next_is_a_gap(project):
    put_records(project, Z, (0, 2.5))
    put_records(project, "XX.A..BHZ", (5.25, 12))
    assert gaps_h(project, 4, 8) == [(2.5, 5.25)]


def test_a_station_without_records_has_no_gaps(project):
    assert gaps_h(project) == []
