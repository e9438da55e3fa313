import numpy as np

from noisemon.science.location.references import choose_references
from tests.science.location.planted import SOURCE, place_at


def chosen(azimuths_and_distances, reach_km=50):
    lat, lon = np.array([place_at(*each) for each in azimuths_and_distances]).T
    return choose_references(SOURCE, lat, lon, reach_km).tolist()


def test_beyond_the_two_nearest_a_station_needs_a_sector_of_its_own():
    assert chosen([(200, 30), (20, 15), (30, 5), (40, 10), (210, 35)]) == [2, 3, 0]


def test_stations_out_of_reach_are_not_references():
    assert chosen([(30, 60), (200, 40)]) == [1]
    assert chosen([(30, 60), (200, 40)], reach_km=20) == []
