import numpy as np
import pytest

from noisemon.science.diagnosis.layout import Layout
from noisemon.science.velocity_change.comparison import Comparison
from noisemon.science.velocity_change.search import match_on_grid
from noisemon.science.velocity_change.shifts import explain
from tests.science.velocity_change.planted import LAG_WINDOWS, correlations, noise

A, B = np.triu_indices(4, 1)
TRAVEL_S = np.array([[40.0], [70], [105], [50], [85], [60]])
LAYOUT = Layout(4, A, B, 3 * TRAVEL_S[:, 0], np.ones(6), LAG_WINDOWS)


def explained(change, clocks_s=(0, 0, 0, 0)):
    """Waves run only from A to B, so a single pair cannot tell a shift from a stretch."""
    causal = LAG_WINDOWS.lags_s > 0
    shift_s = np.take(clocks_s, B) - np.take(clocks_s, A)
    reference = causal * correlations(np.zeros(6), travel_s=TRAVEL_S)
    current = causal * correlations(change, shift_s[:, None], TRAVEL_S) + noise(6, 0.02)
    blocks = [Comparison.of(LAYOUT, current, reference, reference)]
    return explain(LAYOUT, blocks, match_on_grid(LAYOUT, blocks))


@pytest.mark.parametrize("clock_s", [0.6, -1.5, 4.5])
@pytest.mark.parametrize("station", [1, 3])
def test_a_clock_error_is_a_shift_of_its_station_and_no_change_of_the_network(station, clock_s):
    found = explained(np.zeros(6), clock_s * np.eye(4)[station])
    assert np.flatnonzero(found.is_shifted).tolist() == [station]
    assert found.common_change == pytest.approx(0, abs=0.003)


@pytest.mark.parametrize("change", [0.002, -0.01, -0.04])
def test_a_change_of_the_whole_network_shifts_no_station(change):
    found = explained(np.full(6, change))
    assert not found.is_shifted.any()
    assert found.common_change == pytest.approx(change, abs=0.002)


def test_a_change_around_one_station_is_not_a_shift():
    assert not explained(-0.01 * ((A == 1) | (B == 1))).is_shifted.any()
