import pytest

from noisemon.simulate.recorder import write_stationxml
from noisemon.store.project import Project
from tests.analyses.health.planted import STATIONS
from tests.analyses.health.support import network
from tests.support import copied, init


@pytest.fixture(scope="session")
def empty_project(tmp_path_factory):
    """The folder of a project with six stations, a SeedLink server, and no data."""
    folder = tmp_path_factory.mktemp("health")
    write_stationxml(folder / "stations.xml", network(len(STATIONS)).sites, 1.0)
    init(folder / "project", folder / "stations.xml", None, "alerts.disk_free_gb=0", seedlink=1)
    opened = Project(folder / "project")
    for store in (opened.results, opened.streams, opened.operator, opened.stacks()):
        store.db.close()
    return opened


@pytest.fixture
def make_project(empty_project, tmp_path):
    """Makes a copy of that project. Its keywords change settings: noise={"window_h": 3}."""

    def make(live=False, **sections):
        settings = empty_project.settings
        changed = {
            name: getattr(settings, name).model_copy(update=values)
            for name, values in sections.items()
        }
        root = copied(empty_project.root, tmp_path / "project")
        return Project(root, settings.model_copy(update=changed), live=live)

    return make


@pytest.fixture
def project(make_project):
    return make_project()


@pytest.fixture
def live_project(make_project):
    return make_project(live=True)
