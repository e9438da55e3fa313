import pytest

from noisemon.science.diagnosis.path_causes import (
    bearings_deg,
    exchange_explanations,
    medium_explanations,
    move_explanation,
)
from tests.science.diagnosis.scene import at_two, best_of, scene
from tests.science.diagnosis.support import Fault


@pytest.mark.parametrize("dvv", [-0.02, 0.01])
def test_a_change_of_velocity_everywhere_has_its_size_and_sign(dvv):
    best = best_of(medium_explanations(*scene(Fault(tuple(range(6)), dvv=dvv))))
    assert len(best.stations) == 6
    assert best.value == pytest.approx(dvv, rel=0.2)


def test_a_change_of_velocity_around_one_station_is_put_there():
    best = best_of(medium_explanations(*at_two(dvv=-0.04)))
    assert best.stations == (2,)
    assert best.value == pytest.approx(-0.04, rel=0.2)


def test_bearings_lead_from_the_station_whichever_end_it_is():
    rows, bearing_deg = bearings_deg(*scene(), station=1)
    assert rows.tolist() == [0, 5, 6, 7, 8]
    # Station 0 lies 48 km west and 9 km south, and station 3 lies 18 km east and 49 km north.
    assert bearing_deg[[0, 2]] % 360 == pytest.approx([259.4, 20.2], abs=0.5)


def test_a_move_is_found_with_its_distance_and_direction():
    move = move_explanation(*at_two(move_km=(4.0, -3.0)), station=2)
    assert move.log_odds > 10
    assert move.value == pytest.approx(5, abs=move.sigma)
    assert move.azimuth_deg == pytest.approx(127, abs=8)


def test_a_station_that_has_stayed_has_not_moved():
    assert move_explanation(*scene(), station=2).log_odds < 0


def test_an_exchange_names_both_stations_and_their_distance():
    evidence = scene(Fault((0, 3), exchanged=True), suspects=(3, 2, 0))
    best = best_of(exchange_explanations(*evidence))
    assert best.stations == (0, 3)
    assert best.value == pytest.approx(88, abs=1)
    assert best.match.min() > 3
