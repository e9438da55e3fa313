import numpy as np
import pytest

from noisemon.science.angles import angle_between_deg
from noisemon.science.sources import fk
from noisemon.science.sources.small_arrays import find_array_gathers
from tests.science.sources import fields

RADIUS_KM = 20
REMOTE = -250 + 0j
SQUARE = np.array([5, 5j, -5, -5j])


@pytest.mark.parametrize(("remote_first", "mine"), [(True, -60 + 70j), (False, -170 - 90j)])
def test_an_array_gives_a_precursors_direction_speed_and_place(remote_first, mine):
    members = fields.scattered(8, 14, seed=1)
    places = np.append(REMOTE, members) if remote_first else np.append(members, REMOTE)
    spectra = fields.plane_waves(places) + fields.point_source(places, mine, 0.03)
    gather = fields.gather(places, spectra, 0.005)
    (array,) = find_array_gathers(gather, RADIUS_KM)
    middle = fields.place_of(*array.middle)
    farther_km = abs(mine - middle) - abs(mine - REMOTE)

    beams = fk.sliding_fk(gather, array, (2, 10), np.array([farther_km / fields.SPEED_KM_S]))
    assert angle_between_deg(beams.azimuth_deg[0], fields.azimuth_of(mine - middle)) < 3
    assert beams.speed_km_s[0] == pytest.approx(fields.SPEED_KM_S, rel=0.05)

    place = fk.locate_anomaly(gather, array, beams.azimuth_deg[0], beams.sigma_deg[0], farther_km)
    miss_km = abs(fields.place_of(place.lat, place.lon) - mine)
    assert miss_km < 2 * place.sigma_km
    assert miss_km < 2.5
    assert np.isnan(fk.locate_anomaly(gather, array, 0.0, 2.0, 100.0)).all()


def test_waves_either_way_along_the_great_circle_are_on_the_path():
    gather = fields.silent_gather(np.append(SQUARE, REMOTE))
    (array,) = find_array_gathers(gather, RADIUS_KM)
    found_deg = fk.off_path_deg(gather, array, np.array([270, 90, 300, 0]))
    assert found_deg == pytest.approx([0, 0, 30, 90], abs=0.01)
