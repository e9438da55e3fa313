"""When slots may close, as records arrive in real time."""

from noisemon.formats.received import ReceivedRecord, RecordKind
from noisemon.pipeline.ingest.data_time import DataTime
from noisemon.pipeline.ingest.statistics import StreamStatistics
from noisemon.simulate.network import START_NS
from noisemon.store.streams import DataClock
from noisemon.times import DAY, DAY_S, SECOND

STATIONS = ("XX.A", "XX.B", "XX.C")
WAIT_S = 600
LONG_AFTER_NS = START_NS + 1000 * DAY


def record(station, end_s):
    """Three seconds of data."""
    end_ns = START_NS + end_s * SECOND
    return ReceivedRecord(RecordKind.DATA, f"{station}..BHZ", end_ns - 3 * SECOND, end_ns, 20)


def settled_after(seconds, position):
    """`position(station, second)` is how far a station's data have come, in seconds."""
    data_time = DataTime(STATIONS, WAIT_S, None, 0.0)
    streams = [StreamStatistics(f"{station}..BHZ") for station in STATIONS]
    for second in range(1, seconds):
        wall_ns = START_NS + second * SECOND
        records = [record(station, position(station, second)) for station in STATIONS]
        data_time.observe(records, wall_ns, second)
        for stream, its_record in zip(streams, records, strict=True):
            stream.count(its_record, wall_ns)
        clock = data_time.clock(streams, wall_ns, second)
    return (clock.settled_ns - START_NS) // SECOND


def resumed():
    return DataTime(STATIONS, WAIT_S, DataClock(START_NS, START_NS), 0.0)


def test_a_late_station_is_awaited_only_within_the_wait():
    assert settled_after(2000, lambda name, t: t - 300 if name == "XX.C" else t) == 1999 - 300
    assert settled_after(2000, lambda name, t: t - 900 if name == "XX.C" else t) == 1999


def test_one_stations_long_backlog_does_not_stall_the_network():
    assert settled_after(2000, lambda name, t: 3 * t - 99_999 if name == "XX.C" else t) == 1999


def test_a_backlog_of_most_stations_is_awaited():
    assert settled_after(2000, lambda name, t: t if name == "XX.A" else 3 * t - 9999) < 0


def test_it_takes_two_stations_to_make_the_time_jump():
    data_time = resumed()
    data_time.observe([record("XX.A", 9 * DAY_S)], LONG_AFTER_NS, 1)
    assert data_time.newest_ns == START_NS
    data_time.observe([record("XX.B", DAY_S)], LONG_AFTER_NS, 2)
    assert data_time.newest_ns == START_NS + DAY


def test_a_lone_station_starts_the_clock_after_a_minute():
    data_time = DataTime(STATIONS, WAIT_S, None, 0.0)
    data_time.observe([record("XX.A", 0)], LONG_AFTER_NS, 59)
    assert data_time.clock([], LONG_AFTER_NS, 59) is None
    data_time.observe([record("XX.A", 3)], LONG_AFTER_NS, 61)
    assert data_time.newest_ns == START_NS + 3 * SECOND


def test_a_stamp_is_wild_a_year_away_or_ahead_of_a_wall_clock_that_was_not_set_back():
    data_time = resumed()
    assert data_time.is_wild(record("XX.A", -367 * DAY_S), START_NS)
    assert not data_time.is_wild(record("XX.A", -365 * DAY_S), START_NS)
    assert data_time.is_wild(record("XX.A", 700), START_NS)
    assert not data_time.is_wild(record("XX.A", 500), START_NS)
    assert not data_time.is_wild(record("XX.A", 700), START_NS - DAY)


def test_a_feed_is_idle_after_three_times_its_usual_pause_unless_its_data_are_current():
    data_time = resumed()
    data_time.observe([record("XX.A", 3)], LONG_AFTER_NS, 10)
    assert not data_time.clock([], LONG_AFTER_NS, 39).idle
    assert data_time.clock([], LONG_AFTER_NS, 41).idle
    assert not data_time.clock([], START_NS + 41 * SECOND, 41).idle
