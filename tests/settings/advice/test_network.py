import math

import pytest

from noisemon.science.sensors import Epoch
from noisemon.settings.advice.network import describe_network
from tests.settings.support import row_of_stations


def test_a_row_of_stations_has_its_planted_size():
    network = describe_network(row_of_stations(7, apart_km=10, channels=("BHZ", "BHN")))
    assert network.stations == 7
    assert network.three_component_stations == 7
    assert network.pairs == 21
    assert network.longest_pair_km == pytest.approx(60)
    # Away from the ends, two stations are one step off, and the third-nearest is two.
    assert network.spacing_km == pytest.approx(20)


def test_the_rate_is_that_of_each_stations_fastest_channel():
    epochs = row_of_stations(3, rate_hz=20) + row_of_stations(3, channels=("LHZ",), rate_hz=1)
    assert describe_network(epochs).recorded_rate_hz == 20


def test_a_lone_site_without_channels_counts_as_regional_and_vertical():
    network = describe_network([Epoch("XX.A.*.*", 45, 5)])
    assert network.pairs == 0
    assert network.spacing_km == 50
    assert network.three_component_stations == 0
    assert network.recorded_rate_hz == math.inf
