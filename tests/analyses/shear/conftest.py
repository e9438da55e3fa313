import pytest

from tests.analyses.maps.support import planted_project


@pytest.fixture(scope="session")
def planted(tmp_path_factory):
    return planted_project(tmp_path_factory)
