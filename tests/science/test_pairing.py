import numpy as np
import pytest

from noisemon.science.geodesy import geodesics
from noisemon.science.location.coverage import azimuthal_gap_deg
from noisemon.science.pairing import PairRule, choose_pairs, spatial_order
from noisemon.simulate.world import scattered_sites

SITES = scattered_sites(225, 900, np.random.default_rng(0))
LAT = np.array([site.lat for site in SITES])
LON = np.array([site.lon for site in SITES])
REMOTE_RULE = PairRule(remote=8, reach_km=300)


@pytest.fixture(scope="module")
def remote_pairs():
    return choose_pairs(LAT, LON, REMOTE_RULE)


def partners_of(station, pairs):
    return {b if a == station else a for a, b in pairs if station in (a, b)}


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (PairRule(nearest=1), {(0, 1), (1, 2), (2, 3)}),
        (PairRule(max_distance_km=350), {(0, 1), (0, 2), (1, 2)}),
        (PairRule(everything=True, min_distance_km=500), {(0, 3), (1, 3)}),
    ],
)
def test_each_rule_chooses_its_pairs_along_the_equator(rule, expected):
    assert choose_pairs(np.zeros(4), np.array([0.0, 1, 3, 7]), rule) == expected


def test_remote_partners_are_far_all_round_and_shared_by_neighbours(remote_pairs):
    central_stations = np.flatnonzero(geodesics(46, 9, LAT, LON).distance_km < 150)
    shared_counts = []
    for station in central_stations:
        paths = geodesics(LAT[station], LON[station], LAT, LON)
        partners = partners_of(station, remote_pairs)
        assert paths.distance_km[list(partners)].max() <= 300
        far = [partner for partner in partners if paths.distance_km[partner] > 170]
        assert azimuthal_gap_deg(paths.azimuth_deg[far]) < 90
        neighbour = np.argsort(paths.distance_km)[1]
        shared_counts.append(len(partners & partners_of(neighbour, remote_pairs)))
    assert np.mean(shared_counts) > 3


def test_a_new_station_changes_few_pairs(remote_pairs):
    without_the_last = choose_pairs(LAT[:-1], LON[:-1], REMOTE_RULE)
    assert len(without_the_last - remote_pairs) < 0.03 * len(without_the_last)


def test_each_tile_of_the_spatial_order_is_one_cluster():
    rng = np.random.default_rng(0)
    centres = np.array([[0, 0], [0, 10], [30, 0], [30, 10]])
    cluster = rng.permutation(np.repeat(np.arange(4), 5))
    order = spatial_order(centres[cluster] + rng.random((20, 2)), tile=5)
    assert sorted(order) == list(range(20))
    assert not np.ptp(cluster[order].reshape(4, 5), axis=1).any()
