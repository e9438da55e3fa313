import pytest

from noisemon.errors import InputError, NoisemonError
from noisemon.settings import Settings
from noisemon.store.database_files import copy_database
from noisemon.store.pairs import register
from noisemon.store.project import Project
from noisemon.store.stacking import Stacker
from noisemon.upkeep.backup import back_up
from tests.store.planted import MARCH, PAIRS, PROFILE, SITES, everywhere, files_of, heights, put

SETTINGS = Settings(profiles={"main": PROFILE})


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project", SETTINGS)


@pytest.fixture
def stacker(project):
    register(project.stacks().db, SITES, {}, PAIRS)
    stacker = Stacker(project.stacks(), reference_days=2)
    put(stacker, MARCH, 1)
    return stacker


def test_a_slot_that_commits_during_the_copy_does_not_tear_it(
    project, stacker, tmp_path, monkeypatch
):
    heights_to_come = [2]

    def copy_and_commit(source, target):
        copy_database(source, target)
        if heights_to_come:
            put(stacker, MARCH, heights_to_come.pop())

    monkeypatch.setattr("noisemon.upkeep.backup.copy_database", copy_and_commit)
    back_up(project, tmp_path / "copy")
    copied = Project(tmp_path / "copy", SETTINGS).stacks()
    assert heights(copied.total()) == everywhere(2)
    assert files_of(copied) == files_of(stacker.stacks)


def test_a_lost_sum_fails_the_backup_which_then_does_not_appear(
    project, stacker, tmp_path, monkeypatch
):
    monkeypatch.setattr("noisemon.upkeep.backup._ATTEMPTS", 2)
    (stacker.stacks.folder / stacker.stacks.total_version).unlink()
    with pytest.raises(NoisemonError, match="is missing"):
        back_up(project, tmp_path / "copy")
    assert not (tmp_path / "copy").exists()
    with pytest.raises(InputError, match="did not finish"):
        back_up(project, tmp_path / "copy")


def test_locks_are_left_out_and_so_is_the_archive_on_request(project, tmp_path):
    project.archive.mkdir(parents=True)
    (project.archive / "day").touch()
    (project.root / "notes.lock").touch()
    with project.lock("ingest"):
        back_up(project, tmp_path / "copy", archive=False)
    assert sorted(path.name for path in (tmp_path / "copy").rglob("*")) == ["notes.lock", "state"]


def test_the_copy_may_be_neither_in_the_project_nor_among_other_files(project, tmp_path):
    (tmp_path / "other").touch()
    with pytest.raises(InputError, match="inside the project"):
        back_up(project, project.root / "copy")
    with pytest.raises(InputError, match="not empty"):
        back_up(project, tmp_path)
