import numpy as np
import pytest

from noisemon.science.diagnosis.differences import counted_from, solve_differences
from tests.analyses.diagnosis.support import all_pairs

LAYOUT = all_pairs(6)
TRUTH = np.array([0, 0, 0, 0, 2.0, -1.0])
EXACT = (TRUTH[LAYOUT.b] - TRUTH[LAYOUT.a])[:, None]
VARIANCE = np.full(EXACT.shape, 0.1**2)


def test_against_one_anchor_the_sigma_is_that_of_the_analytic_solution():
    counted = counted_from(solve_differences(LAYOUT, EXACT, VARIANCE), np.array([0]))
    assert counted.value == pytest.approx(TRUTH)
    # Between two corners of a complete graph of n unit resistors lie 2 / n ohms.
    assert counted.sigma[1:] == pytest.approx(0.1 * np.sqrt(2 / 6))


def test_a_wild_pair_and_a_minority_of_anchors_move_nothing():
    measured = EXACT.copy()
    measured[3] += 5
    counted = counted_from(solve_differences(LAYOUT, measured, VARIANCE), np.arange(6))
    assert counted.value == pytest.approx(TRUTH, abs=0.02)
    assert counted.anchors.tolist() == [0, 1, 2, 3]
    assert not counted.disagreement


def test_two_anchors_that_disagree_say_so():
    counted = counted_from(solve_differences(LAYOUT, EXACT, VARIANCE), np.array([0, 4]))
    assert counted.disagreement == pytest.approx(1)


def test_stations_that_no_pair_joins_to_the_anchors_have_no_value():
    variance = np.where(((LAYOUT.a < 4) & (LAYOUT.b >= 4))[:, None], np.inf, VARIANCE)
    counted = counted_from(solve_differences(LAYOUT, EXACT, variance), np.array([0]))
    assert np.isnan(counted.value).tolist() == [False] * 4 + [True] * 2
