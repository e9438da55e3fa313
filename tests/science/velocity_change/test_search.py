import numpy as np
import pytest

from noisemon.science.velocity_change.comparison import Comparison
from noisemon.science.velocity_change.search import match_on_grid
from tests.science.velocity_change.planted import correlations, noise, separate_pairs


def searched(change, noise_sigma):
    """The network's and the pairs' changes, where the pairs have many different travel times."""
    count = len(change)
    layout = separate_pairs(count)
    travel_s = np.linspace(40, 110, count)[:, None]
    reference = correlations(np.zeros(count), travel_s=travel_s)
    current = correlations(change, travel_s=travel_s) + noise(count, noise_sigma)
    matches = match_on_grid(layout, [Comparison.of(layout, current, reference, reference)])
    common = matches.grid[np.argmax(matches.network_scores(layout.trust))]
    return common, matches.grid[matches.best_near(common)], matches.grid[matches.snr.argmax(axis=1)]


def test_weak_pairs_that_would_skip_a_cycle_alone_follow_the_network():
    common, together, alone = searched([-0.07] * 60, noise_sigma=1.0)
    assert common == pytest.approx(-0.07, abs=0.002)
    assert np.sum(np.abs(alone + 0.07) > 0.02) > 5
    assert together == pytest.approx(-0.07, abs=0.02)


def test_a_clear_pair_may_depart_far_from_the_network():
    change = [0.0] * 5 + [-0.06]
    common, together, _ = searched(change, noise_sigma=0.01)
    assert common == 0
    assert together == pytest.approx(change, abs=0.002)
