import pytest

from tests.analyses.convergence.planted import shared_project


@pytest.fixture(scope="session")
def planted(tmp_path_factory):
    """The project of `plant`, only to be read."""
    return shared_project(tmp_path_factory)
