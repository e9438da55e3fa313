from dataclasses import replace

import numpy as np
import pytest
from obspy import read, read_inventory
from scipy import signal

from noisemon.simulate.faults import Fault, VelocityChange
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.world import Medium, Site, SmoothCurve, Sources
from noisemon.times import HOUR

NETWORK = Network([Site("XX.A", 0.0, 0.0), Site("YY.B", 0.0, 0.6)])


@pytest.fixture(scope="module")
def motion():
    return NETWORK.motion(0.25, seed=1)


def test_the_seed_decides_the_motion(motion):
    assert np.array_equal(NETWORK.motion(0.25, seed=1), motion)
    assert not np.array_equal(NETWORK.motion(0.25, seed=2), motion)


def test_the_archive_holds_every_channel_of_the_metadata_in_full(motion, tmp_path):
    NETWORK.write(tmp_path, motion)
    listed = read_inventory(tmp_path / "stations.xml", "STATIONXML").get_contents()["channels"]
    traces = [read(file, "MSEED")[0] for file in sorted(tmp_path.rglob("*.D.2024.*"))]
    assert [trace.id for trace in traces] == listed == ["XX.A..MHZ", "YY.B..MHZ"]
    for trace in traces:
        assert trace.stats.starttime.ns == START_NS
        assert len(trace) == 15 * 60 * 2


def lags_by_hour_s(**changes):
    """How much later than XX.A a wave from the west reaches YY.B, 66.8 km away at 2 km/s."""
    west = Sources(np.zeros(1), np.array([-40.0]), np.ones(1), np.zeros(1))
    medium = Medium(rayleigh=SmoothCurve(slow=2, fast=2, knee_s=10))
    network = replace(NETWORK, medium=medium, sources=west, local_noise=0, **changes)
    lags_s = []
    for hour in np.split(network.motion(2)[:, 0], 2, axis=1):
        correlation = signal.correlate(hour[1], hour[0])
        lags_s.append((correlation.argmax() - hour.shape[1] + 1) / network.rate_hz)
    return lags_s


def test_a_station_that_is_carried_east_hears_a_western_source_later():
    move = Fault("YY.B", START_NS + HOUR, moved_east_km=10, moved_north_km=4)
    assert lags_by_hour_s(faults=[move]) == pytest.approx([33.4, 38.4], abs=0.25)


def test_a_fall_in_velocity_lengthens_the_travel_time_from_its_start_on():
    fall = VelocityChange(-0.1, START_NS + HOUR)
    assert lags_by_hour_s(velocity_changes=[fall]) == pytest.approx([33.4, 37.1], abs=0.25)


def test_mistyped_coordinates_are_only_in_the_metadata(motion, tmp_path):
    network = replace(NETWORK, mistyped=[Site("YY.B", 0.1, 0.6)])
    assert np.array_equal(network.motion(0.25, seed=1), motion)
    network.write(tmp_path, motion)
    stated = read_inventory(tmp_path / "stations.xml", "STATIONXML")
    assert [each[0][0].latitude for each in stated] == [0, 0.1]
