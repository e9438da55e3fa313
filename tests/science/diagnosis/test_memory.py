import numpy as np
import pytest

from noisemon.science.diagnosis.memory import NEVER, Memory
from tests.science.diagnosis.support import SIX_KM, network_of

THREE = network_of(SIX_KM[:3])


@pytest.mark.parametrize("steps", [0, 2, 1000])
def test_moving_the_ring_on_ages_its_ticks_and_blanks_the_newest(steps):
    memory = Memory.blank(THREE)
    memory.weight[:, -1] = 1
    memory.level_db[:, -1] = -120
    memory.day_weight[:, -1] = 24
    memory.shift("ring", steps)
    place = [THREE.ring_ticks - 1 - steps] if steps < THREE.ring_ticks else []
    assert np.flatnonzero(memory.weight[0]).tolist() == place
    assert np.flatnonzero(np.isfinite(memory.level_db[0, :, 0])).tolist() == place
    assert memory.day_weight[0, -1] == 24


def test_a_station_and_its_pairs_are_forgotten_and_the_others_are_not():
    memory = Memory.blank(THREE)
    memory.now[...] = 7
    memory.first_tick[:] = 5
    memory.reference_weight[:] = 24
    memory.forget(0, THREE.layout.pairs_of(0))
    assert memory.first_tick.tolist() == [NEVER, 5, 5]
    assert memory.reference_weight.tolist() == [0, 0, 24]
    assert memory.now == 7


def test_a_grown_network_takes_over_each_pair_and_station_at_its_new_place():
    old = Memory.blank(THREE)
    old.now[...] = 7
    old.first_tick[:] = [1, 2, 3]
    old.clean[:] = [[10], [20], [30]]
    new = Memory.blank(network_of(SIX_KM[:4]))
    three = np.arange(3)
    new.take_over(vars(old), {"pair": (np.array([0, 1, 3]), three), "station": (three, three)})
    assert new.now == 7
    assert new.first_tick.tolist() == [1, 2, 3, NEVER]
    assert new.clean[:, -1].tolist() == [10, 20, 0, 30, 0, 0]


def test_an_array_that_is_missing_or_of_another_shape_stays_blank():
    memory = Memory.blank(THREE)
    memory.take_over({"clean": np.ones((3, 5)), "today_weight": np.ones(3)}, {})
    assert not memory.clean.any()
    assert memory.today_weight.all()
    assert memory.now == NEVER
