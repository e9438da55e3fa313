from unittest.mock import patch

import pytest

from noisemon.analyses.maps.tables import MAPS
from noisemon.analyses.shear.linearising import _stale_nodes
from noisemon.analyses.shear.tables import SHEAR_NODES
from noisemon.analyses.shear.update import linearise
from noisemon.errors import NotEnoughDataError
from tests.analyses.shear.support import EAST, WEST, methods, project_in, put_curve


def test_a_budget_bounds_the_linearised_model(tmp_path):
    project = project_in(tmp_path, "shear.linearised_budget_s=0")
    put_curve(project, WEST)
    put_curve(project, EAST)
    with pytest.raises(NotEnoughDataError, match="1 of 2"):
        linearise(project, 0)
    linearise(project, 0)
    assert len(methods(project)) == 2


def test_two_processes_do_not_linearise_at_once(tmp_path):
    project = project_in(tmp_path)
    put_curve(project, WEST)
    with project.lock("shear-linearised"), pytest.raises(NotEnoughDataError, match="running"):
        linearise(project, 0)


def test_the_first_curve_that_is_long_enough_is_fitted_or_else_all_jointly(tmp_path):
    project = project_in(tmp_path)
    put_curve(project, WEST, periods=3)
    with pytest.raises(NotEnoughDataError, match="no node is resolved at 4 periods"):
        linearise(project, 0)
    put_curve(project, WEST, kind="group")
    put_curve(project, WEST, wave="love")
    for joint, curves in (("false", "rayleigh group"), ("true", "rayleigh group, love phase")):
        linearise(project_in(tmp_path, f"shear.joint={joint}"), 0)
        assert project.table(SHEAR_NODES).values("curves") == [curves]


def test_a_passing_fault_keeps_the_model_and_only_the_loss_of_its_maps_ends_it(tmp_path):
    project = project_in(tmp_path)
    put_curve(project, WEST)
    linearise(project, 0)
    unreadable = patch("noisemon.analyses.shear.linearising.current_maps", side_effect=OSError)
    with unreadable, pytest.raises(OSError):
        _stale_nodes(project)
    assert len(methods(project)) == 1
    project.table(MAPS).delete()
    with pytest.raises(NotEnoughDataError):
        _stale_nodes(project)
    assert not methods(project)
