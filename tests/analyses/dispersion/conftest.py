import pytest

from tests.analyses.dispersion.support import build
from tests.support import built_once, copied


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    return built_once(tmp_path_factory, "dispersion", build) / "project"


@pytest.fixture
def own(project, tmp_path):
    """A copy that the test may change."""
    return copied(project, tmp_path / "project")
