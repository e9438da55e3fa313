import numpy as np
import pytest

from noisemon.science.stack import Sums, combine


def slot(pair_ids, value=1.0, length_s=10.0):
    """One component of three lags, in which each pair's correlation is `value` times its id."""
    pair_ids = np.array(pair_ids)
    seconds = np.full((len(pair_ids), 1), length_s)
    correlations = value * pair_ids[:, None, None] * np.ones(3)
    traces = np.float32(length_s * correlations)
    return Sums(pair_ids, seconds, np.ones_like(seconds, int), traces, length_s * correlations**2)


def means(sums):
    """The stack's value for each pair."""
    return dict(zip(sums.pair_ids.tolist(), sums.mean()[:, 0, 0].tolist(), strict=True))


def test_the_mean_weighs_slots_by_their_lengths():
    total = combine([slot([1], value=1, length_s=30), slot([1], value=5, length_s=10)])
    assert means(total) == pytest.approx({1: 2})
    assert (total.seconds.item(), total.slots.item()) == (40, 2)
    assert total.power[0, 0] == pytest.approx(30 * 1**2 + 10 * 5**2)


def test_slots_of_different_pairs_are_matched_by_id():
    total = combine([slot([1, 4]), slot([2, 4], value=3), slot([1, 2], value=5)])
    assert means(total) == pytest.approx({1: 3, 2: 8, 4: 8})


def test_removing_a_slot_undoes_adding_it_and_changes_no_term():
    total = combine([slot([1, 2]), slot([1, 2], value=3)])
    assert means(combine([total], [slot([1, 2], value=3)])) == pytest.approx({1: 1, 2: 2})
    assert means(total) == pytest.approx({1: 2, 2: 4})


def test_a_pair_without_slots_is_dropped_even_if_rounding_left_something():
    total = combine([slot([1, 2])], [slot([2], value=1.0001)])
    assert total.pair_ids.tolist() == [1]


def test_a_single_term_is_copied_only_to_change_its_precision():
    single = slot([1])
    assert combine([Sums.empty(1, 3, 3), single]) is single
    assert combine([single], dtype=np.float64).traces.dtype == np.float64


def test_empty_sums_keep_their_shape():
    assert combine([Sums.empty(9, 5, 4)]).mean().shape == (0, 9, 5)


def test_only_keeps_the_pairs_that_are_both_asked_for_and_here():
    sums = slot([1, 3, 5, 7])
    assert sums.only([7, 2, 1]).pair_ids.tolist() == [1, 7]
    assert len(sums.only([])) == 0
    assert sums.only(None) is sums
    assert np.shares_memory(sums.only([3, 5]).traces, sums.traces)


def test_aligned_fills_missing_pairs_with_zeros():
    aligned = slot([1, 3, 5]).aligned(np.array([2, 3, 6]))
    assert means(aligned) == pytest.approx({2: 0, 3: 3, 6: 0})
    assert aligned.slots.ravel().tolist() == [0, 1, 0]
