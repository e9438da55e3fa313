import pytest

from noisemon.errors import InputError
from noisemon.pipeline.metadata import READ_AT_NS, refresh_metadata
from noisemon.settings import Settings
from noisemon.store.project import Project

ONE_STATION = "station,lat,lon\nXX.A,0,0\n"


@pytest.fixture
def project(tmp_path):
    (tmp_path / "stations.csv").write_text(ONE_STATION)
    return Project(tmp_path, Settings.model_validate({"inventory": {"paths": ["stations.csv"]}}))


def rewrite(project, text):
    (project.root / "stations.csv").write_text(text)


def test_files_are_read_again_only_when_they_change(project):
    refresh_metadata(project)
    project.metadata.db.remember(READ_AT_NS, 0)
    refresh_metadata(project)
    assert project.metadata.db.recall(READ_AT_NS) == 0
    rewrite(project, ONE_STATION + "XX.B,0,1\n")
    refresh_metadata(project)
    assert list(project.metadata.sites()) == ["XX.A", "XX.B"]


def test_a_bad_file_is_an_error_while_there_is_no_good_copy(project):
    rewrite(project, "nonsense")
    with pytest.raises(InputError):
        refresh_metadata(project)


def test_the_last_good_copy_outlasts_a_bad_file_which_is_not_tried_again_at_once(project):
    refresh_metadata(project)
    rewrite(project, "nonsense")
    refresh_metadata(project)
    assert list(project.metadata.sites()) == ["XX.A"]
    assert "stations.csv" in project.metadata.error

    failed_at_ns = project.metadata.db.recall(READ_AT_NS)
    refresh_metadata(project)
    assert project.metadata.db.recall(READ_AT_NS) == failed_at_ns
    with pytest.raises(InputError):
        refresh_metadata(project, strict=True)

    rewrite(project, ONE_STATION + "XX.B,0,1\n")
    refresh_metadata(project)
    assert project.metadata.error is None
