import numpy as np
import pytest

from noisemon.science.stretch import stretch

LAGS = np.arange(-100, 101)


def packets(lags):
    return np.exp(-(((np.abs(lags) - 50) / 10) ** 2)) * np.cos(2 * np.pi * lags / 7)


@pytest.mark.parametrize("change", [-0.04, 0.001, 0.04])
def test_a_stretched_trace_is_the_same_function_of_scaled_lags(change):
    (stretched,) = stretch(packets(LAGS)[None], np.array([change]))
    assert stretched == pytest.approx(packets(LAGS * (1 + change)), abs=0.005)


def test_each_row_has_its_own_change_and_the_input_is_left_alone():
    traces = np.tile(packets(LAGS), (3, 1)).astype(np.float32)
    stretched = stretch(traces, np.array([0.02, 0, -0.02]))
    assert stretched[1].tolist() == traces[0].tolist() == traces[2].tolist()
    assert stretched[0] == pytest.approx(packets(1.02 * LAGS), abs=0.005)
    assert stretched[2] == pytest.approx(packets(0.98 * LAGS), abs=0.005)


def test_lags_that_come_from_beyond_the_trace_are_zero():
    (stretched,) = stretch(np.ones((1, len(LAGS))), np.array([0.1]))
    assert stretched[np.abs(LAGS) > 91] == pytest.approx(0, abs=0.01)
    assert stretched[np.abs(LAGS) < 70] == pytest.approx(1, abs=0.02)
