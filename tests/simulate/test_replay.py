"""The replay server, as clients other than noisemon's see it."""

import time

import numpy as np
import pytest
from obspy.clients.seedlink.basic_client import Client
from seedlink_client import Protocol, SeedLink

from noisemon.errors import InputError
from noisemon.formats.miniseed import pack
from noisemon.simulate.network import START_NS
from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.times import DAY, SECOND
from tests.waves import T0, Signal, save


@pytest.fixture(scope="module")
def traces():
    return [Signal(seed).trace(f"XX.{letter}..MHZ") for seed, letter in enumerate("AB")]


@pytest.fixture(scope="module")
def ring(traces, tmp_path_factory):
    """XX.A comes from miniSEED, and XX.B from SAC."""
    folder = tmp_path_factory.mktemp("replay")
    save(folder, traces[0])
    traces[1].write(str(folder / "sds" / "b.sac"), "SAC")
    return Ring.of_files(folder / "sds")


def test_obspys_client_gets_a_time_window(ring, traces):
    with ReplayServer(ring) as server:
        client = Client("127.0.0.1", server.port)
        (found,) = client.get_waveforms("XX", "B", "", "MHZ", T0 + 600, T0 + 1800)
    assert np.array_equal(found.data, traces[1].slice(T0 + 600, T0 + 1800).data)


@pytest.mark.parametrize("protocol", [Protocol.V3, Protocol.V4])
def test_a_client_resumes_after_a_number(ring, protocol):
    with ReplayServer(ring) as server:
        client = SeedLink("127.0.0.1", server.port, 60, protocol=protocol, dialup=True)
        client.add_stream("XX_*", "MHZ", seqnum=10)
        client.connect()
        assert "XX" in client.info("STREAMS")
        numbers = [packet.seqnum for packet in client.collect(reconnect=False)]
        client.close()
    assert numbers == list(range(11, len(ring.packets) + 1))


def test_the_clock_releases_records_at_the_given_speed(ring, monkeypatch):
    with ReplayServer(ring, speed=60) as server, monkeypatch.context() as patch:
        assert server.released == 0
        patch.setattr(time, "monotonic", lambda: 1000.0)
        server.start_clock(0)
        patch.setattr(time, "monotonic", lambda: 1030.0)
        ends_ns = ring.packets["end_ns"]
        due = ends_ns <= ends_ns[0] + 30 * 60 * SECOND
        assert server.released == due.sum()
        assert not due.all()


def test_a_long_silence_is_cut_to_an_hour(monkeypatch):
    records = pack("XX.A..LHZ", np.arange(60), 1, START_NS)
    records += pack("XX.A..LHZ", np.arange(60), 1, START_NS + 100 * DAY)
    with ReplayServer(Ring.of_records(records), speed=1) as server, monkeypatch.context() as patch:
        patch.setattr(time, "monotonic", lambda: 0.0)
        server.start_clock(0)
        patch.setattr(time, "monotonic", lambda: 3599.0)
        assert server.released == 1
        patch.setattr(time, "monotonic", lambda: 3600.0)
        assert server.released == 2


def test_a_limit_holds_packets_back(minute_ring):
    with ReplayServer(minute_ring) as server:
        server.limit = 2
        assert server.released == 2
        server.limit = None
        assert server.released == 6


def test_a_port_that_is_taken_gives_a_reason(minute_ring):
    with ReplayServer(minute_ring) as server, pytest.raises(InputError, match="cannot listen"):
        ReplayServer(minute_ring, server.port)
