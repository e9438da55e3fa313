import numpy as np
import pytest

from noisemon.analyses.velocity_change.believed import believed_changes, network_change
from noisemon.science.velocity_change import StationMeans


def in_sigmas(*changes):
    """Stations that all have a sigma of 1, but for those without a change."""
    mean = np.array(changes, float)
    return StationMeans(mean, np.where(np.isnan(mean), np.nan, 1), np.full(len(mean), 3))


def test_only_a_significant_change_of_one_station_is_believed():
    assert list(believed_changes(in_sigmas(4, -2, -1, 0))) == [4, 0, 0, 0]


def test_stations_too_noisy_alone_and_those_without_data_get_the_networks_change():
    assert believed_changes(in_sigmas(2, 2, 2, 2, np.nan)) == pytest.approx([2] * 5)


def test_the_networks_mean_counts_each_pair_only_once():
    # Eight stations hold the information of four, so their mean has a sigma of 1/2.
    assert network_change(in_sigmas(*[1.2] * 8)) == 0
    assert network_change(in_sigmas(*[1.3] * 8)) == pytest.approx(1.3)


def test_a_network_without_any_measurement_has_not_changed():
    assert network_change(in_sigmas(np.nan, np.nan)) == 0
