"""Projects on the network of `world`. Each is built once in a run, and tests change copies."""

from dataclasses import replace

import numpy as np
import pytest

from noisemon.simulate.earthquake import quakeml
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.times import HOUR
from tests.analyses.events import world
from tests.analyses.events.fdsn_service import Service
from tests.support import backfilled, built_once, copied, noisemon


@pytest.fixture(scope="session")
def noise(tmp_path_factory):
    """Three components of noise at every station."""

    def build(folder):
        np.save(folder / "noise.npy", world.NETWORK.motion((world.END_NS - START_NS) / HOUR))

    return np.load(built_once(tmp_path_factory, "events-noise", build) / "noise.npy")


@pytest.fixture(scope="session")
def vertical(noise):
    """With a blast in place of the fault, whose Rayleigh waves alone would be biased."""
    return world.shaken(noise[:, :1], replace(world.QUAKE, fault_deg=None))


@pytest.fixture(scope="session")
def stacked(tmp_path_factory, vertical):
    """A folder with the vertical records, and a project that has stacked them but has no event."""

    def build(folder):
        world.VERTICAL.write(folder, vertical)
        backfilled(folder, world.GROUP_TIMES_ONLY, analysis=False)

    return built_once(tmp_path_factory, "events-stacked", build)


@pytest.fixture
def project(stacked, tmp_path):
    """A copy of that project, which shares its archive."""
    return copy_of(stacked / "project", tmp_path)


@pytest.fixture(scope="session")
def relocated(tmp_path_factory, noise):
    """A three-component project, only to be read, after `relocate` and the self-test.

    It has the settings that `init` chooses, and the command's QuakeML in new.xml.
    """

    def build(folder):
        world.NETWORK.write(folder, world.shaken(noise, world.QUAKE))
        root = backfilled(folder, analysis=False)
        (folder / "events.xml").write_bytes(quakeml(world.REPORTED.element(world.EVENT_ID)))
        noisemon("relocate", "-c", root, folder / "events.xml", "--out", root / "new.xml")
        noisemon("refresh", "-c", root, "location_test")

    return Project(built_once(tmp_path_factory, "events-relocated", build) / "project")


@pytest.fixture
def relocated_copy(relocated, tmp_path):
    return copy_of(relocated.root, tmp_path)


@pytest.fixture
def service():
    with Service() as running:
        yield running


def copy_of(root, folder):
    return Project(copied(root, folder / "project"))
