import pytest

from noisemon.store.project import Project


@pytest.fixture
def project(folder):
    """A copy of the analysed project, in which XX.S02 of five stations has a clock error."""
    return Project(folder)


@pytest.fixture
def new_project(simulated, tmp_path):
    """One with the same settings, and nothing at all in its store."""
    project = Project(tmp_path, Project(simulated / "project").settings)
    project.state.mkdir()
    return project
