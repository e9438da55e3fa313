"""The replay server, as clients other than noisemon's see it."""

import time

import numpy as np
import pytest
from obspy.clients.seedlink.basic_client import Client
from seedlink_client import Protocol, SeedLink

from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from tests.waves import T0, Signal, save


@pytest.fixture(scope="module")
def traces():
    return [Signal(seed).trace(f"XX.{letter}..MHZ") for seed, letter in enumerate("AB")]


@pytest.fixture(scope="module")
def ring(traces, tmp_path_factory):
    folder = tmp_path_factory.mktemp("replay")
    save(folder, traces[0])
    traces[1].write(str(folder / "sds" / "b.sac"), "SAC")
    return Ring.of_files(folder / "sds")


def test_obspys_client_gets_a_time_window(ring, traces):
    with ReplayServer(ring) as server:
        (found,) = Client("127.0.0.1", server.port).get_waveforms(
            "XX", "B", "", "MHZ", T0 + 600, T0 + 1800
        )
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
        assert server.released == np.sum(ends_ns <= ends_ns[0] + 1800e9) < len(ends_ns)
