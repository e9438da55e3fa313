import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from noisemon.science.geodesy import geodesics
from noisemon.science.pairing import PairRule, choose_pairs


def test_geodesics_match_obspy():
    rng = np.random.default_rng(0)
    for lat, lon, north, east in rng.uniform([-80, 100, -9, -70], [80, 180, 9, 70], (50, 4)):
        ends = lat, lon, lat + north, (lon + east + 180) % 360 - 180
        metres, azimuth, back = gps2dist_azimuth(*ends)
        found = geodesics(*ends)
        assert found.distance_km == pytest.approx(metres / 1000, abs=1e-3)
        assert (found.azimuth_deg, found.back_azimuth_deg) == pytest.approx(
            (azimuth, back), abs=1e-4
        )


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (PairRule(nearest=1), {(0, 1), (1, 2), (2, 3)}),
        (PairRule(max_distance_km=350), {(0, 1), (0, 2), (1, 2)}),
        (PairRule(everything=True, min_distance_km=500), {(0, 3), (1, 3)}),
    ],
)
def test_pair_rules(rule, expected):
    assert choose_pairs(np.zeros(4), np.array([0.0, 1, 3, 7]), rule) == expected
