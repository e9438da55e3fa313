from dataclasses import replace

import pytest

from noisemon.analyses.maps.parameters import MAP_MENUS
from noisemon.analyses.maps.versions import save_version
from noisemon.errors import NotEnoughDataError
from noisemon.views.plot import choose
from tests.analyses.maps.support import KEY, TASK, empty_project, small_map


def test_the_default_is_the_current_map_with_most_paths(tmp_path):
    project = empty_project(tmp_path)
    sparse = replace(TASK, key=KEY._replace(period_s=5.0), inputs=TASK.inputs[:, :12])
    for task in (sparse, TASK):
        save_version(project, task, 0, small_map())
    chosen = choose(project, MAP_MENUS, {})
    assert chosen == {"wave": "rayleigh", "kind": "phase", "period": "8.0", "version": "current"}


def test_without_a_map_the_menus_give_the_reason(tmp_path):
    project = empty_project(tmp_path)
    save_version(project, TASK, 0, "too few paths")
    with pytest.raises(NotEnoughDataError, match="there is no map yet: too few paths"):
        choose(project, MAP_MENUS, {})
