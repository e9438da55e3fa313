import numpy as np
import pytest

from noisemon.science.nonlinear import stack_parts

METHODS = ["linear", "pws", "tf-pws", "robust"]
TIME = np.arange(600)
WAVELET = 1e-18 * np.exp(-(((TIME - 200) / 25) ** 2)) * np.cos(TIME * 0.6)


@pytest.mark.parametrize("method", METHODS)
def test_equal_parts_come_back_and_empty_ones_do_not_count(method):
    parts = np.array([WAVELET, WAVELET, WAVELET, np.ones(600)])
    assert stack_parts(parts, np.array([1, 2, 3, 0]), method) == pytest.approx(WAVELET, abs=1e-20)
    assert not stack_parts(0 * parts, np.ones(4), method).any()


@pytest.mark.parametrize("method", METHODS[1:])
def test_one_wild_part_harms_less_than_in_the_linear_stack(method):
    noise = 1e-19 * np.random.default_rng(0).standard_normal((20, 600))
    noise[3] *= 100
    misfit = [
        np.std(stack_parts(WAVELET + noise, np.ones(20), m) - WAVELET) for m in (method, "linear")
    ]
    assert misfit[0] < 0.4 * misfit[1]
