import shutil
from dataclasses import replace

import pytest

from noisemon.simulate.earthquake import quakeml
from tests.analyses.events import world
from tests.support import backfilled


@pytest.fixture(scope="session")
def noise():
    return world.noise()


@pytest.fixture(scope="session")
def vertical(noise):
    """With a blast in place of the fault, whose Rayleigh waves alone would be biased."""
    return world.shaken(noise[:, :1], replace(world.QUAKE, fault_deg=None))


@pytest.fixture(scope="session")
def stacked(tmp_path_factory, noise):
    """With the settings that `init` chooses."""
    folder = tmp_path_factory.mktemp("events")
    world.NETWORK.write(folder, world.shaken(noise, world.QUAKE))
    (folder / "events.xml").write_bytes(quakeml(world.REPORTED.element(world.EVENT_ID)))
    backfilled(folder, analysis=False)
    return folder


@pytest.fixture
def root(stacked, tmp_path):
    """A copy of the project, which shares its archive."""
    skipped = shutil.ignore_patterns("*.sock")
    return shutil.copytree(stacked / "project", tmp_path / "project", ignore=skipped)


@pytest.fixture
def service():
    with world.Service() as running:
        yield running
