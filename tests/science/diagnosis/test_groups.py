import numpy as np

from noisemon.science.diagnosis.groups import GroupSearch, cost_of
from tests.science.diagnosis.scene import setting_of
from tests.science.diagnosis.support import grid_km, network_of

GRID = network_of(grid_km(8, 5))
WEST = tuple(range(13))


def candidates(members, seed, **changes):
    """Each pair gains 20 if it is taken to have changed as it has, and otherwise loses as much."""
    layout = GRID.layout
    is_in = layout.mask(members)
    if_b = np.where(is_in[layout.b] & ~is_in[layout.a], 20.0, -20.0)
    if_a = np.where(is_in[layout.a] & ~is_in[layout.b], 20.0, -20.0)
    return GroupSearch(layout, setting_of(GRID, **changes), if_b, if_a).candidates(seed)


def test_a_group_costs_more_the_larger_it_is_and_two_halves_cost_the_same():
    setting = setting_of(network_of())
    costs = [cost_of(setting, tuple(range(count))) for count in range(1, 6)]
    assert costs[0] == 0
    assert np.all(np.diff(costs) > 0)
    assert cost_of(setting, (0, 1, 2)) == cost_of(setting, (3, 4, 5))


def test_one_trusted_clock_outvotes_all_others():
    setting = setting_of(network_of(grid_km(8, 5), trusted=[0]))
    assert cost_of(setting, (0,)) > cost_of(setting, tuple(range(1, 40)))


def test_clocks_that_run_free_are_blamed_before_one_that_does_not():
    setting = setting_of(network_of(), runs_free=np.arange(6) > 0)
    assert cost_of(setting, (1, 2, 3, 4, 5)) < cost_of(setting, (0,))


def test_a_contiguous_third_is_found_from_anywhere_and_so_is_its_complement():
    found = candidates(WEST, seed=39)
    assert WEST in found
    assert tuple(range(13, 40)) in found


def test_members_that_lie_far_apart_are_found_together():
    assert (0, 22, 39) in candidates((0, 22, 39), seed=0)


def test_only_inner_stations_are_in_any_group():
    found = candidates(WEST, seed=10, inner=np.arange(40) < 20)
    assert WEST in found
    assert max(map(max, found)) < 20
