"""When slots may close, as records arrive in real time."""

from noisemon.formats.arrivals import Arrival
from noisemon.pipeline.ingest.data_time import DataTime
from noisemon.pipeline.ingest.statistics import StreamStatistics
from noisemon.simulate.network import START_NS
from noisemon.times import SECOND


def settled_after(seconds, position):
    """`position(station, second)` is how far a station's data have come, in seconds."""
    time, streams = DataTime([f"XX.{s}" for s in "ABC"], 600, None, 0.0), {}
    for second in range(1, seconds):
        wall_ns = START_NS + second * SECOND
        records = [
            Arrival(
                "data", f"XX.{s}..BHZ", START_NS + (end - 3) * SECOND, START_NS + end * SECOND, 20
            )
            for s in "ABC"
            if (end := position(s, second)) is not None
        ]
        time.observe(records, wall_ns, float(second))
        for record in records:
            streams.setdefault(record.channel, StreamStatistics(record.channel)).count(
                record, wall_ns
            )
        clock = time.clock(streams.values(), wall_ns, float(second))
    return (clock.settled_ns - START_NS) // SECOND


def test_a_late_station_is_awaited_only_within_the_wait():
    assert settled_after(2000, lambda s, t: t - 300 * (s == "C")) == 1999 - 300
    assert settled_after(2000, lambda s, t: t - 900 * (s == "C")) == 1999


def test_one_stations_long_backlog_does_not_stall_the_network():
    assert settled_after(2000, lambda s, t: 3 * t - 99_999 if s == "C" else t) == 1999


def test_a_backlog_of_most_stations_is_awaited():
    assert settled_after(2000, lambda s, t: t if s == "A" else 3 * t - 9999) < 0
