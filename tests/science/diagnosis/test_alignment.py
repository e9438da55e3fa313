import numpy as np
import pytest

from noisemon.science.diagnosis.alignment import Days, Distortion, Stack, of_unit_noise, undone
from noisemon.science.diagnosis.timeline import Belief
from tests.science.diagnosis.support import SIX_KM, network_of

LAYOUT = network_of(SIX_KM[:3]).layout
LAGS_S = LAYOUT.lag_windows.lags_s


def packets(lags_s):
    return np.exp(-(((np.abs(lags_s) - 25) / 8) ** 2)) * np.cos(2 * np.pi * lags_s / 6 + 1)


def one_day(trace, removed, believed):
    """Each distortion is a shift, a sign and dv/v, of the day's first tick and of its last."""
    days = Days(
        np.array([0]),
        trace[None, None].astype(np.float32),
        np.array([[24.0]]),
        Distortion(*np.reshape(removed, (3, 1, 1, 2))),
    )
    traces, weight = days.realigned(LAYOUT, Distortion(*np.reshape(believed, (3, 1, 1, 2))))
    return traces[0, 0], weight[0, 0]


def test_a_pair_has_bs_error_less_as_the_product_of_signs_and_the_mean_medium():
    belief = Belief(
        error_s=np.array([[1.0], [3], [0]]),
        sign=np.array([[-1], [1], [1]]),
        dvv=np.array([[0.02], [0], [0]]),
        gain_db=np.zeros((3, 1)),
        kept_out=np.array([[False], [False], [True]]),
    )
    shift_s, sign, dvv = Distortion.of(LAYOUT, LAYOUT.rows, belief)
    assert shift_s.ravel().tolist() == [2, -1, -3]
    assert sign.ravel().tolist() == [-1, 0, 0]
    assert dvv.ravel().tolist() == [0.01, 0.01, 0]


def test_a_shift_a_reversal_and_a_stretch_are_undone_together():
    distortion = Distortion(np.array([9.3, 0, 0]), np.array([-1, 1, 0]), np.array([0.05, 0, 0]))
    traces = np.array([-packets((LAGS_S - 9.3) * 1.05), packets(LAGS_S), packets(LAGS_S)])
    restored = undone(LAYOUT, traces, distortion)
    assert restored[0] == pytest.approx(packets(LAGS_S), abs=0.01)
    assert restored[1].tolist() == packets(LAGS_S).tolist()
    assert not restored[2].any()


@pytest.mark.parametrize("scale", [1e-25, 1, 1e25])
def test_a_tick_of_any_size_gets_its_weight_as_its_mean_square(scale):
    traces = (scale * np.array([packets(LAGS_S), 0 * LAGS_S])).astype(np.float32)
    scaled, weight = of_unit_noise(Stack(traces, np.array([0.5, 1])))
    assert weight.tolist() == [0.5, 0]
    assert np.mean(scaled**2, axis=1) == pytest.approx(weight, rel=1e-5)


def test_a_stored_day_is_freed_only_of_what_has_been_learnt_since():
    trace, weight = one_day(
        -packets(LAGS_S - 0.7), removed=[1, 1, 1, 1, 0, 0], believed=[1.7, 1.7, -1, -1, 0, 0]
    )
    assert trace == pytest.approx(packets(LAGS_S), abs=0.01)
    assert weight == 24


@pytest.mark.parametrize("believed", [[0, 10, 1, 1, 0, 0], [0, 0, 1, -1, 0, 0], [0, 0, 1, 0, 0, 0]])
def test_a_day_that_turns_out_to_hold_two_states_is_left_out(believed):
    trace, weight = one_day(packets(LAGS_S), [0, 0, 1, 1, 0, 0], believed)
    assert weight == 0
    assert not trace.any()


def test_a_day_whose_spoilt_end_was_left_out_of_its_sum_is_kept():
    _, weight = one_day(packets(LAGS_S), [0, 0, 1, 0, 0, 0], [0, 0, 1, 0, 0, 0])
    assert weight == 24
