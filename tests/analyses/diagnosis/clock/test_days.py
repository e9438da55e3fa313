import numpy as np
import pytest

from noisemon.analyses.diagnosis.clock.days import StoredDays
from noisemon.science.diagnosis.alignment import Days, Distortion

LAGS = 7
BOTH = np.arange(2)


def day(number, weights):
    rng = np.random.default_rng(number)
    traces = rng.normal(0, 5, (len(weights), 1, LAGS)).astype(np.float32)
    removed = Distortion(*rng.normal(size=(3, len(weights), 1, 2)))
    return Days(np.array([number]), traces, np.array(weights, np.float32)[:, None], removed)


@pytest.fixture
def store(project):
    return StoredDays(project, pair_ids=np.array([11, 42]), lags=LAGS)


def test_a_day_comes_back_to_three_digits_and_a_missing_one_is_empty(store):
    first = day(5, [24, 20])
    store.save(BOTH, first, np.ones(2, bool))
    store.save(np.array([1]), day(6, [12]), np.ones(1, bool))
    loaded = store.load(BOTH)
    assert loaded.days.tolist() == [5, 6]
    assert loaded.weight.tolist() == [[24, 0], [20, 12]]
    np.testing.assert_allclose(loaded.traces[:, :1], first.traces, rtol=1e-3)
    np.testing.assert_array_equal(loaded.removed.shift_s[:, :1], first.removed.shift_s)


def test_of_the_old_days_only_those_stay_that_add_to_a_reference(store):
    store.save(BOTH, day(1, [24, 24]), np.array([True, False]))
    store.save(BOTH, day(2, [0, 0]), np.array([True, True]))
    store.save(BOTH, day(3, [24, 24]), np.array([False, False]))
    store.prune(before_day=3)
    loaded = store.load(BOTH)
    assert loaded.days.tolist() == [1, 3]
    assert loaded.weight.tolist() == [[24, 24], [0, 24]]


def test_forgetting_a_pair_leaves_the_others(store):
    store.save(BOTH, day(1, [24, 20]), np.ones(2, bool))
    store.forget(np.array([0]))
    assert store.load(BOTH).weight.tolist() == [[0], [20]]
