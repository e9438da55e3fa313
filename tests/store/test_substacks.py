import numpy as np
import pytest

from noisemon.store.substacks import restack, stored_spans, substacks
from noisemon.times import DAY
from tests.store.planted import AB, AC, MARCH, SLOT, SLOT_S, new_stacker, put, put_days


def test_slots_serve_as_parts_until_there_are_eight_days(tmp_path):
    stacker = new_stacker(tmp_path)
    put_days(stacker, [1] * 7)
    assert stored_spans(stacker.stacks)[0] == (MARCH, MARCH + SLOT)
    put(stacker, MARCH + 7 * DAY, 1)
    assert stored_spans(stacker.stacks)[0] == (MARCH, MARCH + DAY)


def test_a_month_ends_where_the_days_that_it_lacks_begin(tmp_path):
    stacker = new_stacker(tmp_path)
    put_days(stacker, [1, 1, 1])
    third_day = MARCH + 2 * DAY
    stacker.age(third_day, third_day)
    assert stored_spans(stacker.stacks) == [(MARCH, third_day), (third_day, third_day + DAY)]


def test_a_pair_is_zero_in_a_part_that_it_lacks(tmp_path):
    stacker = new_stacker(tmp_path)
    put(stacker, MARCH, 2, [AB])
    put(stacker, MARCH + SLOT, 3, [AB, AC])
    traces, seconds = substacks(stacker.stacks, stored_spans(stacker.stacks), np.array([AB, AC]))
    assert traces[:, 0].max(axis=-1) == pytest.approx(np.array([[2, 3], [0, 3]]))
    assert seconds[:, 0].tolist() == [[SLOT_S, SLOT_S], [0, SLOT_S]]


def test_a_robust_stack_sets_aside_the_part_that_is_unlike_the_rest(tmp_path):
    stacker = new_stacker(tmp_path)
    stacks = stacker.stacks
    put_days(stacker, [1, 1, 1, 1])
    put(stacker, MARCH + 4 * DAY, 1, lag_s=20)
    at_stray_lag = stacks.lag_windows.lags_s == 20
    assert restack(stacks, stacks.total(), "linear")[..., at_stray_lag] == pytest.approx(0.2)
    assert np.abs(restack(stacks, stacks.total(), "robust")[..., at_stray_lag]).max() < 0.01


def test_the_first_and_last_parts_are_cut_to_the_span(tmp_path):
    stacker = new_stacker(tmp_path)
    put_days(stacker, [1] * 8)
    spans = stored_spans(stacker.stacks, MARCH + SLOT, MARCH + 8 * DAY - SLOT)
    assert spans[0] == (MARCH + SLOT, MARCH + DAY)
    assert spans[-1] == (MARCH + 7 * DAY, MARCH + 8 * DAY - SLOT)


def test_the_result_does_not_depend_on_how_many_pairs_fit_in_memory(tmp_path, monkeypatch):
    stacker = new_stacker(tmp_path)
    stacks = stacker.stacks
    put(stacker, MARCH, 2, [AB])
    put(stacker, MARCH + SLOT, 3, [AB, AC], lag_s=20)
    put(stacker, MARCH + 2 * SLOT, 5, [AC])
    together = restack(stacks, stacks.total(), "pws")
    monkeypatch.setattr("noisemon.store.substacks.MAX_SAMPLES_AT_ONCE", 1)
    np.testing.assert_array_equal(restack(stacks, stacks.total(), "pws"), together)
