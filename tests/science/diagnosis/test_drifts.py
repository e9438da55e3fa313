import numpy as np
import pytest

from noisemon.science.diagnosis.drifts import Zero, station_drifts
from noisemon.science.diagnosis.network import Network
from noisemon.science.diagnosis.pair_drifts import PairDrifts
from tests.analyses.diagnosis.support import all_pairs

LAYOUT = all_pairs(5)
TRUTH = np.array([0, 0.1, 0.1, 0.1, 0.3])


def drifts(free, trusted=(), stated=np.nan):
    zeros = np.zeros(5)
    synchronised_ns = dict.fromkeys(free, 0)
    network = Network(LAYOUT, zeros, zeros, LAYOUT.mask(trusted), synchronised_ns=synchronised_ns)
    days = np.full(10, 20)
    pairs = PairDrifts(TRUTH[LAYOUT.b] - TRUTH[LAYOUT.a], np.full(10, 1e-6), days, days)
    found = station_drifts(network, pairs, zeros + stated, zeros)
    return [each.s_per_day for each in found.values()], found[4].zero


def test_one_trusted_station_outweighs_all_others():
    assert drifts([4], trusted=[0]) == (pytest.approx(TRUTH), Zero.TRUSTED)


def test_one_station_with_gps_outweighs_the_stated_skews():
    assert drifts([1, 2, 3, 4], stated=TRUTH + 1) == (pytest.approx(TRUTH), Zero.GPS)


def test_where_all_run_free_the_skews_give_the_zero_and_a_wrong_one_is_outvoted():
    stated = TRUTH * [1, 1, np.nan, 1, -1]
    assert drifts(range(5), stated=stated) == (pytest.approx(TRUTH), Zero.SKEWS)


def test_without_anything_better_the_majority_is_the_zero():
    assert drifts(range(5)) == (pytest.approx(TRUTH - 0.1), Zero.MAJORITY)
