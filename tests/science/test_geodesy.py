import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from noisemon.science.geodesy import Point, geodesics, heading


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


def test_headings_are_east_and_north():
    assert heading(np.array([0, 90, 210])) == pytest.approx(
        np.array([[0, 1], [1, 0], [-0.5, -(0.75**0.5)]])
    )


def test_a_move_east_crosses_the_date_line():
    one_degree_km = 111.195
    assert Point(0, 179.5).moved(one_degree_km, 0) == pytest.approx((0, -179.5), abs=1e-5)


def test_an_offset_undoes_a_move_to_within_the_earths_flattening():
    place = Point(46.0, 9.0)
    assert place.offset_km(*place.moved(30, -40)) == pytest.approx([30, -40], rel=1 / 298)
