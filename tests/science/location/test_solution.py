import numpy as np
import pytest

from noisemon.science.geodesy import heading
from noisemon.science.location.solution import Arrivals, Ellipse
from tests.science.location.planted import SOURCE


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
