import numpy as np
import pytest

from noisemon.analyses.maps.tables import MAP_CONTENTS, MAP_VERSIONS
from noisemon.analyses.maps.versions import (
    load_version,
    save_version,
    thin_versions,
    times_to_keep,
    versions_at,
)
from noisemon.errors import NotEnoughDataError
from noisemon.simulate.network import START_NS
from noisemon.times import DAY, HOUR
from tests.analyses.maps.support import KEY, PATHS, TASK, empty_project, small_map


def test_a_version_comes_back_with_its_paths(tmp_path):
    project = empty_project(tmp_path)
    save_version(project, TASK, START_NS, small_map())
    version = load_version(project, KEY, START_NS)
    np.testing.assert_array_equal(version.paths.columns, PATHS.columns)
    np.testing.assert_array_equal(version.map.velocity_km_s, small_map().velocity_km_s)
    with pytest.raises(NotEnoughDataError, match="no longer kept"):
        load_version(project, KEY, START_NS + 1)


def test_a_version_is_in_force_until_the_next(tmp_path):
    project = empty_project(tmp_path)
    save_version(project, TASK, 10, small_map())
    save_version(project, TASK, 20, "no paths")
    assert versions_at(project, 9) == {}
    assert versions_at(project, 19)[KEY].has_map
    assert versions_at(project)[KEY].reason == "no paths"


def test_old_versions_are_thinned(tmp_path):
    project = empty_project(tmp_path)
    for day in range(0, 200, 5):
        save_version(project, TASK, START_NS + day * DAY, small_map())
        thin_versions(project, KEY, START_NS + day * DAY, keep_months=4)
    days = [(time_ns - START_NS) // DAY for time_ns in project.table(MAP_CONTENTS).values("time")]
    assert len(days) == project.table(MAP_VERSIONS).count() < 15
    assert max(days) == 195
    assert 75 <= min(days) <= 105


def test_the_last_version_of_each_recent_day_is_kept():
    times_ns = [hours * HOUR for hours in (6, 18, 30, 42, 54)]
    assert times_to_keep(times_ns, 54 * HOUR, keep_months=1) == {18 * HOUR, 42 * HOUR, 54 * HOUR}
