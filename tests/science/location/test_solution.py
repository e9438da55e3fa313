import numpy as np
import pytest

from noisemon.science.location.solution import Arrivals, Ellipse, Point, heading
from tests.science.location.planted import SOURCE


def test_headings_are_east_and_north():
    assert heading(np.array([0, 90, 210])) == pytest.approx(
        np.array([[0, 1], [1, 0], [-0.5, -(0.75**0.5)]])
    )


def test_a_move_east_crosses_the_date_line():
    one_degree_km = 111.195
    assert Point(0, 179.5).moved(one_degree_km, 0) == pytest.approx((0, -179.5), abs=1e-5)


def test_an_offset_undoes_a_move_to_within_the_earths_flattening():
    assert SOURCE.offset_km(*SOURCE.moved(30, -40)) == pytest.approx([30, -40], rel=1 / 298)


def test_periods_without_a_time_a_slowness_or_a_sigma_are_dropped():
    arrivals = Arrivals.at(
        "A",
        SOURCE,
        "love",
        period_s=np.array([5, 10, 15, 20]),
        time_s=np.array([np.nan, 100, 100, 100]),
        slowness_s_km=np.array([0.3, np.nan, 0.3, 0.3]),
        sigma_s=np.array([1, 1, np.nan, 1]),
    )
    assert arrivals.period_s.tolist() == [20]


def test_joined_arrivals_are_grouped_by_station_in_the_order_of_the_codes():
    period_s = np.array([5, 10])
    parts = [Arrivals.at(code, SOURCE, "love", period_s, 100, 0.3, 1) for code in "BA"]
    index = Arrivals.joined(parts).station_index()
    assert index.first_arrival.tolist() == [2, 0]
    assert index.station_of_arrival.tolist() == [1, 1, 0, 0]


def test_an_ellipse_reaches_furthest_along_its_azimuth():
    ellipse = Ellipse(major_km=4, minor_km=1, azimuth_deg=30)
    assert ellipse.holds(*(3.9 * heading(30)))
    assert not ellipse.holds(*(4.1 * heading(30)))
    assert ellipse.holds(*(0.9 * heading(120)))
    assert not ellipse.holds(*(1.1 * heading(120)))


def test_the_outline_is_closed_and_lies_on_the_ellipse():
    outline_km = Ellipse(major_km=4, minor_km=1, azimuth_deg=90).outline_km()
    east_km, north_km = outline_km.T
    assert np.hypot(east_km / 4, north_km) == pytest.approx(1)
    assert outline_km[0] == pytest.approx(outline_km[-1])
