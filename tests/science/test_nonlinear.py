import numpy as np
import pytest

from noisemon.science.nonlinear import stack_parts

NONLINEAR = ["pws", "tf-pws", "robust"]
LAGS = np.arange(600)
WAVELET = 1e-18 * np.exp(-(((LAGS - 200) / 25) ** 2)) * np.cos(LAGS * 0.6)


@pytest.mark.parametrize("method", ["linear", *NONLINEAR])
def test_equal_parts_come_back_and_empty_ones_do_not_count(method):
    parts = np.array([WAVELET, WAVELET, WAVELET, np.ones(600)])
    assert stack_parts(parts, np.array([1, 2, 3, 0]), method) == pytest.approx(WAVELET, abs=1e-20)
    assert not stack_parts(np.zeros_like(parts), np.ones(4), method).any()


@pytest.mark.parametrize(
    ("method", "factor"), [("linear", 1 / 2), ("pws", 1 / 8), ("tf-pws", 1 / 8), ("robust", 1 / 2)]
)
def test_a_quarter_in_antiphase_halves_both_the_mean_and_the_coherence(method, factor):
    stacked = stack_parts(np.array([WAVELET, -WAVELET]), np.array([3, 1]), method)
    assert stacked == pytest.approx(factor * WAVELET, abs=1e-21)


@pytest.mark.parametrize("method", NONLINEAR)
def test_one_wild_part_harms_less_than_in_the_linear_stack(method):
    noise = 1e-19 * np.random.default_rng(0).standard_normal((20, 600))
    noise[3] *= 100
    misfit = np.std(stack_parts(WAVELET + noise, np.ones(20), method) - WAVELET)
    linear_misfit = np.std(stack_parts(WAVELET + noise, np.ones(20), "linear") - WAVELET)
    assert misfit < 0.4 * linear_misfit
