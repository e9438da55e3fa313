import numpy as np
import pytest

from noisemon.science.sources import fk
from noisemon.science.sources.gather import angle_between
from tests.science.sources import fields

RADIUS_KM = 20
REMOTE = -250 + 0j
SQUARE = np.array([5, 5j, -5, -5j])


def spreads_of(places):
    return list(fk.find_spreads(fields.silent_gather(places), RADIUS_KM))


@pytest.mark.parametrize(("remote_first", "mine"), [(True, -60 + 70j), (False, -170 - 90j)])
def test_an_array_gives_a_precursors_direction_speed_and_place(remote_first, mine):
    array = fields.scattered(8, 14, seed=1)
    places = np.append(REMOTE, array) if remote_first else np.append(array, REMOTE)
    spectra = fields.plane_waves(places) + fields.point_source(places, mine, 0.03)
    gather = fields.gather(places, spectra, 0.005)
    (spread,) = fk.find_spreads(gather, RADIUS_KM)
    middle = fields.place_of(*spread.middle)
    farther_km = abs(mine - middle) - abs(mine - REMOTE)

    beams = fk.sliding_fk(gather, spread, (2, 10), np.array([farther_km / fields.SPEED]))
    assert angle_between(beams.azimuth_deg[0], fields.azimuth_of(mine - middle)) < 3
    assert beams.speed_km_s[0] == pytest.approx(fields.SPEED, rel=0.05)

    place = fk.locate_anomaly(gather, spread, beams.azimuth_deg[0], beams.sigma_deg[0], farther_km)
    miss_km = abs(fields.place_of(place.lat, place.lon) - mine)
    assert miss_km < 2 * place.sigma_km
    assert miss_km < 2.5
    assert np.isnan(fk.locate_anomaly(gather, spread, 0.0, 2.0, 100.0)).all()


def test_a_spread_has_its_members_offsets_and_turns_lags_towards_them():
    (spread,) = spreads_of(np.insert(SQUARE + 30j, 1, REMOTE))
    assert spread.remote == 1
    assert spread.signs.tolist() == [-1, 1, 1, 1]
    assert spread.offsets_km @ [1, 1j] == pytest.approx(SQUARE, abs=0.01)
    assert fields.place_of(*spread.middle) == pytest.approx(30j, abs=0.05)


def test_a_line_of_stations_is_no_array():
    assert not spreads_of(np.array([0, 3, 6, 9, 12, 200j]))


def test_three_stations_are_no_array_and_a_close_station_is_not_remote():
    assert not spreads_of(np.append(SQUARE[:3], REMOTE))
    assert not spreads_of(np.append(SQUARE, 2 * RADIUS_KM))


def test_waves_either_way_along_the_great_circle_are_on_the_path():
    gather = fields.silent_gather(np.append(SQUARE, REMOTE))
    (spread,) = fk.find_spreads(gather, RADIUS_KM)
    found_deg = fk.off_path_deg(gather, spread, np.array([270, 90, 300, 0]))
    assert found_deg == pytest.approx([0, 0, 30, 90], abs=0.01)
