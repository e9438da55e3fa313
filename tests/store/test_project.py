import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from noisemon.errors import InputError
from noisemon.settings import Settings
from noisemon.store.holdings import Held
from noisemon.store.project import BusyError, Project
from noisemon.times import DAY, HOUR


def test_a_folder_without_settings_is_no_project(tmp_path):
    with pytest.raises(InputError, match="noisemon init"):
        Project(tmp_path)


def test_a_role_is_taken_by_one_at_a_time(tmp_path):
    project = Project(tmp_path, Settings())
    with project.lock("ingest"), project.lock("analyse"):
        refusal = pytest.raises(BusyError, match=f"ingest is already .*process {os.getpid()}")
        with refusal, project.lock("ingest"):
            pass
    with project.lock("ingest"):
        pass


def test_each_thread_opens_a_database_once(tmp_path):
    project = Project(tmp_path, Settings())
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(lambda: project.results).result()
    assert project.results is project.results
    assert project.results is not other


def test_a_changed_profile_has_another_store(tmp_path):
    changed = Settings.model_validate({"profiles": {"main": {"max_lag_s": 60}}})
    project = Project(tmp_path, Settings())
    assert Project(tmp_path, changed).stacks().folder != project.stacks().folder
    with pytest.raises(InputError, match="no profile 'long'; there is main"):
        project.stacks("long")


def test_both_archives_are_searched_as_one(tmp_path):
    project = Project(tmp_path, Settings.model_validate({"archive": {"path": "sds"}}))
    project.external.add([Held("old", "XX.A..BHZ", 0, HOUR)])
    project.streams.holdings.add([Held("new", "XX.A..BHZ", 2 * HOUR, 3 * HOUR)])
    assert project.held_channels() == {"XX.A..BHZ": (0, 3 * HOUR)}
    paths = {held.path for held in project.held(0, DAY)["XX.A..BHZ"]}
    assert paths == {f"{project.root}/sds/old", f"{project.root}/archive/new"}
