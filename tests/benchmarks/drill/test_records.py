import numpy as np
import pytest
from obspy import Trace, UTCDateTime

from benchmarks.drill.records import Records, files_in, read_records, write_archive

START = UTCDateTime(2020, 1, 1)


def hourly(station, channel, days, first_day=0):
    header = {"network": "XX", "station": station, "channel": channel, "delta": 3600}
    return Trace(np.zeros(24 * days), header | {"starttime": START + 86_400 * first_day})


def test_a_station_is_steady_by_the_time_that_it_records_whatever_its_channels():
    traces = [
        hourly("ONE", "LHZ", days=21),
        *(hourly("THREE", channel, days=20) for channel in ("LHZ", "LHN", "LHE")),
        hourly("SWAP", "LHZ", days=13),
        hourly("SWAP", "BHZ", days=13, first_day=13),
    ]
    assert Records(traces, START).steady_stations() == ["XX.ONE", "XX.SWAP"]


@pytest.mark.parametrize("samples", [np.arange(200, dtype=np.int32), np.linspace(0, 1e-6, 200)])
def test_an_archive_keeps_every_sample_and_stamp_across_midnight(tmp_path, samples):
    first = START + 86_300.25
    header = {"network": "XX", "station": "A", "channel": "LHZ", "starttime": first}
    write_archive(Records([Trace(samples, header)], START), tmp_path)
    names = [path.name for path in files_in(tmp_path)]
    assert names == ["XX.A..LHZ.D.2020.001", "XX.A..LHZ.D.2020.002"]
    (trace,) = read_records(tmp_path, START).traces
    assert trace.stats.starttime == first
    assert np.array_equal(trace.data, samples)
