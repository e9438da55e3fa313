import time
from types import SimpleNamespace

import pytest

from noisemon.analyses.diagnosis import ClockVerdict
from noisemon.analyses.overview.stations import StationState, state_of, station_rows
from noisemon.store.streams import STREAMS, DataClock
from noisemon.times import MINUTE

MEASURED = ClockVerdict(error_s=0.0, sigma_s=0.01)


@pytest.mark.parametrize(
    ("severities", "has_data", "verdict", "state"),
    [
        ([], True, MEASURED, StationState.OK),
        (["notice"], True, MEASURED, StationState.OK),
        ([], True, ClockVerdict(reason="no reference"), StationState.LEARNING),
        ([], False, MEASURED, StationState.NO_DATA),
        (["notice", "warning"], False, MEASURED, StationState.ALERT),
    ],
)
def test_the_worst_state_that_fits_is_given(severities, has_data, verdict, state):
    firing = [SimpleNamespace(severity=severity) for severity in severities]
    assert state_of(firing, has_data, verdict) is state


def test_the_faulty_station_has_its_alert_and_its_error(project):
    (faulty,) = (row for row in station_rows(project) if row.state is not StationState.OK)
    assert (faulty.station, faulty.state, faulty.alerts) == ("XX.S02", "alert", "clock_error")
    assert faulty.clock_error_s == pytest.approx(3, abs=0.2)
    assert (faulty.latency_s, faulty.behind_s) == (None, None)


def test_a_stations_delays_are_those_of_its_newest_channel(project):
    now_ns = time.time_ns()
    unknown = STREAMS.row(**dict.fromkeys(STREAMS.columns))
    project.table(STREAMS).put(
        [
            unknown._replace(channel="XX.S01..LHE", newest=now_ns - 5 * MINUTE),
            unknown._replace(channel="XX.S01..LHN"),
            unknown._replace(channel="XX.S01..LHZ", newest=now_ns - 9 * MINUTE),
        ]
    )
    project.streams.set_clock(DataClock(now_ns - MINUTE, now_ns - MINUTE))
    first = next(station_rows(project))
    assert first.behind_s == 240
    assert first.latency_s == pytest.approx(300, abs=30)
