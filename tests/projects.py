"""Fixtures for any test that needs a whole project."""

import numpy as np
import pytest

from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault
from noisemon.simulate.world import scattered_sites
from noisemon.times import HOUR
from tests.support import backfilled, built_once, copied, init


def _simulate_and_analyse(folder):
    sites = scattered_sites(5, 120, np.random.default_rng(3))
    fault = Fault("XX.S02", start_ns=START_NS + 26 * HOUR, offset_s=3.0)
    network = Network(sites, rate_hz=1.0, band_s=(3.0, 30.0), local_noise=0.2, faults=[fault])
    network.write(folder, network.motion(36))
    backfilled(folder, "profiles.main.max_lag_s=150")


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """Five stations for 36 hours. XX.S02 stamps 3 s late from hour 26."""
    return built_once(tmp_path_factory, "five-stations", _simulate_and_analyse)


@pytest.fixture
def folder(simulated, tmp_path):
    """A copy of the analysed project, which a test may change."""
    return copied(simulated / "project", tmp_path / "project")


@pytest.fixture
def blank(simulated, tmp_path):
    """A project without any data."""
    return init(tmp_path / "blank", simulated / "stations.xml")
