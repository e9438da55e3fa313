import pytest

from noisemon.store.pairs import read_sites, register
from tests.store.planted import AB, AC, BC, MARCH, PAIRS, SITES, new_stacker, put


@pytest.fixture
def stacker(tmp_path):
    return new_stacker(tmp_path)


def test_pairs_along_the_equator_have_their_geometry(stacker):
    pairs = stacker.stacks.pairs
    # A degree of the equator is 111.319 km.
    assert pairs.distance_km == pytest.approx([11.1319, 22.2639, 11.1319], abs=1e-4)
    assert pairs.azimuth_deg == pytest.approx(90)
    assert pairs.back_azimuth_deg == pytest.approx(270)


def test_pairs_are_found_by_their_stations_in_either_order(stacker):
    pairs = stacker.stacks.pairs
    assert pairs.find("XX.C", "XX.A") == AC
    assert pairs.find("XX.A", "XX.Z") is None
    assert pairs.ids[pairs.touching(["XX.C"])].tolist() == [AC, BC]


def test_ids_stay_when_a_station_joins_and_pairs_are_dropped(stacker):
    stacks = stacker.stacks
    register(stacks.db, {"XX.0": (1.0, 0.0), **SITES}, {}, [("XX.B", "XX.0"), ("XX.B", "XX.C")])
    assert [site.station for site in read_sites(stacks.db)] == [*SITES, "XX.0"]
    assert stacks.pairs.find("XX.B", "XX.C") == BC
    assert stacks.pairs.station_a[-1] == "XX.0"
    assert stacks.pairs.active.tolist() == [False, False, True, True]


def test_a_better_sensor_displaces_another_only_until_the_station_is_stacked(stacker):
    db = stacker.stacks.db
    register(db, SITES, {"XX.A": ["old"], "XX.C": ["old"]}, PAIRS)
    put(stacker, MARCH, 1, [AB])
    register(db, SITES, {"XX.A": ["better", "old"], "XX.C": ["better", "old"]}, PAIRS)
    site_a, _, site_c = read_sites(db)
    assert site_a.sensors == ("old", "better")
    assert site_c.sensors == ("better", "old")


def test_a_pair_that_is_chosen_again_is_new_to_the_stored_slots(stacker):
    stacks = stacker.stacks
    register(stacks.db, SITES, {}, [("XX.A", "XX.B"), ("XX.B", "XX.C")])
    put(stacker, MARCH, 1, [AB, BC])
    register(stacks.db, SITES, {}, PAIRS)
    _, last_pair = stacks.signatures(MARCH)
    assert last_pair == AC - 1
