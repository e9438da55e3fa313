"""The records and the metadata, as ObsPy reads them."""

import numpy as np
import pytest
from obspy import UTCDateTime, read, read_inventory

from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import (
    Fault,
    Sensor,
    channels_of,
    record,
    write_samples,
    write_stationxml,
)
from noisemon.simulate.world import Site
from noisemon.times import SECOND

SITE = Site("XX.A", 46.0, 9.0)
START = UTCDateTime(ns=START_NS)
MOTION = 1e-6 * np.random.default_rng(0).standard_normal((1, 3, 1800))


def recorded(folder, *faults):
    """The traces of the up, the north and the east channel, each as a stream in order of time."""
    record(folder, [SITE], MOTION, START_NS, rate_hz=1, faults=faults)
    return [read(next(folder.rglob(f"*LH{letter}.D.*")), "MSEED").sort() for letter in "ZNE"]


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    """The counts without any fault, (components, samples)."""
    return np.array([stream[0].data for stream in recorded(tmp_path_factory.mktemp("healthy"))])


def test_a_sensor_is_flat_above_its_corner_and_3_db_down_at_it():
    sensor = Sensor(corner_s=10, counts_per_m_s=100)
    gain = np.abs(sensor.response(np.array([10, 0.1, 0.001])))
    assert gain == pytest.approx([100, 100 / np.sqrt(2), 0.01], rel=1e-3)


@pytest.mark.parametrize(("rate_hz", "code"), [(1, "LHZ"), (2, "MHZ"), (10, "BHZ"), (80, "HHZ")])
def test_the_band_code_follows_the_rate(rate_hz, code):
    assert channels_of("XX.A", rate_hz, components=1) == [f"XX.A..{code}"]


def test_each_site_records_through_its_own_sensor(tmp_path, healthy):
    sites = [SITE, Site("XX.B", 46.0, 9.1)]
    sensors = {"XX.B": Sensor(counts_per_m_s=3 * Sensor().counts_per_m_s)}
    record(tmp_path, sites, np.tile(MOTION, (2, 1, 1)), START_NS, 1, sensors)
    (louder,) = read(next(tmp_path.rglob("XX.B..LHZ*")), "MSEED")
    assert louder.data == pytest.approx(3 * healthy[0], abs=2)


def test_a_clock_that_jumps_moves_the_stamps_and_not_the_samples(tmp_path, healthy):
    up, _, _ = recorded(tmp_path, Fault("XX.A", START_NS + 600 * SECOND, offset_s=2.5))
    assert [trace.stats.starttime - START for trace in up] == [0, 602.5]
    assert np.array_equal(up[1].data, healthy[0, 600:])


def test_a_drifting_clock_is_restamped_every_ten_minutes(tmp_path):
    up, _, _ = recorded(tmp_path, Fault("XX.A", START_NS, drift_s_per_day=144))
    assert [trace.stats.starttime - START for trace in up] == [0, 601, 1202]


def test_a_silent_station_leaves_a_gap(tmp_path):
    outage = Fault("XX.A", START_NS + 100 * SECOND, START_NS + 400 * SECOND, silent=True)
    up, _, _ = recorded(tmp_path, outage)
    assert [len(trace) for trace in up] == [100, 1400]


def test_a_reversed_sensor_turned_clockwise_points_its_north_to_the_west(tmp_path, healthy):
    up, north, east = recorded(tmp_path, Fault("XX.A", gain=-1, twist_deg=90))
    assert np.array_equal(up[0].data, -healthy[0])
    assert np.array_equal(north[0].data, -healthy[2])
    assert np.array_equal(east[0].data, healthy[1])


def test_another_sensor_records_from_the_start_of_its_fault(tmp_path):
    corner_s = 20
    time_s = np.arange(1800)
    motion = 1e-5 * np.cos(2 * np.pi * time_s / corner_s).reshape(1, 1, -1)
    fault = Fault("XX.A", START_NS + 600 * SECOND, sensor=Sensor(corner_s, 1e8, damping=0.5))
    record(tmp_path, [SITE], motion, START_NS, 1, faults=[fault])
    before, after = np.split(read(next(tmp_path.rglob("XX.A*")), "MSEED").merge()[0].data, [600])
    assert before.max() == pytest.approx(6000, rel=0.02)
    # At its corner a sensor leads by a quarter cycle, and its gain is divided by twice the damping.
    assert after == pytest.approx(-1000 * np.sin(2 * np.pi * time_s[600:] / corner_s), abs=1)


def test_local_noise_adds_its_power_only_while_it_lasts(tmp_path, healthy):
    up, _, _ = recorded(tmp_path, Fault("XX.A", START_NS + 600 * SECOND, local_noise=4))
    added = up.merge()[0].data - healthy[0]
    assert not added[:600].any()
    assert added[600:].var() == pytest.approx(4 * healthy[0, 600:].var(), rel=0.01)


def test_crossed_stations_record_under_each_others_names(tmp_path, healthy):
    sites = [SITE, Site("XX.B", 46.0, 9.1)]
    fault = Fault("XX.A", START_NS + 600 * SECOND, crossed_with="XX.B")
    record(tmp_path, sites, MOTION[0, :2, None], START_NS, 1, faults=[fault])
    first, second = (read(file, "MSEED").merge()[0].data for file in sorted(tmp_path.rglob("XX.*")))
    assert np.array_equal(first, np.r_[healthy[0, :600], healthy[1, 600:]])
    assert np.array_equal(second, np.r_[healthy[1, :600], healthy[0, 600:]])


def test_the_sample_at_midnight_starts_a_new_file(tmp_path):
    write_samples(tmp_path, "XX.A..BHZ", np.arange(50), 10, START_NS - 3 * SECOND)
    before, after = (read(file, "MSEED")[0] for file in sorted(tmp_path.rglob("XX.A*")))
    assert before.data.tolist() == list(range(30))
    assert after.data.tolist() == list(range(30, 50))
    assert after.stats.starttime == START


def test_the_metadata_give_the_orientations_and_the_sensors_response(tmp_path):
    sensor = Sensor(corner_s=30, counts_per_m_s=1e9)
    write_stationxml(tmp_path / "stations.xml", [SITE], 1, True, {"XX.A": sensor})
    station = read_inventory(tmp_path / "stations.xml", "STATIONXML")[0][0]
    orientations = {channel.code: (channel.azimuth, channel.dip) for channel in station}
    assert orientations == {"LHZ": (0, -90), "LHN": (0, 0), "LHE": (90, 0)}

    stage = station[0].response.response_stages[0]
    frequency_hz = np.array([0.01, 0.1, 0.4])
    s = 2j * np.pi * frequency_hz
    shape = np.polyval(np.poly(stage.zeros), s) / np.polyval(np.poly(stage.poles), s)
    stated = stage.stage_gain * stage.normalization_factor * shape
    assert stated == pytest.approx(sensor.response(frequency_hz))
