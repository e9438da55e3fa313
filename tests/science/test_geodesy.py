import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from noisemon.science.geodesy import geodesics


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
