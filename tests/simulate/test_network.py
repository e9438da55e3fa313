import numpy as np
import pytest
from obspy import read, read_inventory

from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.world import Site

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
