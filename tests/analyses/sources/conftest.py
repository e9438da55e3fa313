"""The folders of three simulated projects, which tests only read."""

import pytest

from tests.analyses.sources import networks
from tests.support import built_once


@pytest.fixture(scope="session")
def turning(tmp_path_factory):
    """Noise from 300 degrees for two days, then from 110. A clock jumps within the first day."""
    return built_once(tmp_path_factory, "sources-turning", networks.build_turning) / "project"


@pytest.fixture(scope="session")
def mine(tmp_path_factory):
    """A small array, a remote station, and a mine off the line between them."""
    return built_once(tmp_path_factory, "sources-mine", networks.build_mine) / "project"


@pytest.fixture(scope="session")
def crust(tmp_path_factory):
    """Distant sources around a lossy crust with a Moho."""
    return built_once(tmp_path_factory, "sources-crust", networks.build_crust) / "project"
