import numpy as np
import pytest

from noisemon.science.sources.small_arrays import find_array_gathers
from tests.science.sources import fields

RADIUS_KM = 20
REMOTE = -250 + 0j
SQUARE = np.array([5, 5j, -5, -5j])


def arrays_of(places):
    return list(find_array_gathers(fields.silent_gather(places), RADIUS_KM))


def test_an_array_gather_has_its_members_offsets_and_turns_lags_towards_them():
    (array,) = arrays_of(np.insert(SQUARE + 30j, 1, REMOTE))
    assert array.remote == 1
    assert array.signs.tolist() == [-1, 1, 1, 1]
    assert array.offsets_km @ [1, 1j] == pytest.approx(SQUARE, abs=0.01)
    assert fields.place_of(*array.middle) == pytest.approx(30j, abs=0.05)


def test_a_line_of_stations_is_no_array():
    assert not arrays_of(np.array([0, 3, 6, 9, 12, 200j]))


def test_three_stations_are_no_array_and_a_close_station_is_not_remote():
    assert not arrays_of(np.append(SQUARE[:3], REMOTE))
    assert not arrays_of(np.append(SQUARE, 2 * RADIUS_KM))
