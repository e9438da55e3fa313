import numpy as np

from noisemon.science.geodesy import geodesics
from noisemon.science.location.coverage import azimuthal_gap_deg
from noisemon.science.pairing import PairRule, choose_pairs
from noisemon.simulate.world import scattered_sites

LAT, LON = np.array([(s.lat, s.lon) for s in scattered_sites(225, 900, np.random.default_rng(0))]).T
RULE = PairRule(remote=8, reach_km=300)


def partners(pairs, station):
    return {a + b - station for a, b in pairs if station in (a, b)}


def test_remote_partners_are_far_all_round_and_shared_by_neighbours():
    pairs, shared = choose_pairs(LAT, LON, RULE), []
    for station in np.flatnonzero(geodesics(46, 9, LAT, LON).distance_km < 150):
        rays, own = geodesics(LAT[station], LON[station], LAT, LON), partners(pairs, station)
        assert rays.distance_km[list(own)].max() <= 300
        far = [other for other in own if rays.distance_km[other] > 170]
        assert azimuthal_gap_deg(rays.azimuth_deg[far]) < 90
        shared.append(len(own & partners(pairs, np.argsort(rays.distance_km)[1])))
    assert np.mean(shared) > 3


def test_a_new_station_changes_few_pairs():
    before, after = choose_pairs(LAT[:-1], LON[:-1], RULE), choose_pairs(LAT, LON, RULE)
    assert len(before - after) < 0.03 * len(before)
