import numpy as np
import pytest

from noisemon.science.lag_windows import LagWindows
from noisemon.science.window_power import power, slot_sums, stack_power

LAG_WINDOWS = LagWindows(2.0, 200, bands_s=((2.0, 18.0),), velocity_km_s=(2.0, 4.0))
DISTANCE_KM = np.array([100.0])


def staircase():
    """A trace that is 1, 2, 3 and 4 in the four lag windows, and 9 between the two sides."""
    lags_s = LAG_WINDOWS.lags_s
    stretches = [lags_s <= -62, lags_s <= -19, lags_s < 19, lags_s < 62]
    return np.float32(np.select(stretches, [1, 2, 9, 3], default=4))[None, None]


@pytest.mark.parametrize("amplitude", [1, 1e-25])
def test_each_window_has_its_own_mean_square_however_small(amplitude):
    found = power(amplitude * staircase(), DISTANCE_KM, LAG_WINDOWS)
    assert found[0, 0, :4] / amplitude**2 == pytest.approx([1, 4, 9, 16], rel=1e-5)


def test_white_noise_has_its_variance_in_every_window_and_bin():
    noise = 3 * np.random.default_rng(0).standard_normal((1000, 1, 401), np.float32)
    found = power(noise, np.repeat(DISTANCE_KM, 1000), LAG_WINDOWS)
    assert found.mean(axis=0) == pytest.approx(9, rel=0.1)


def test_no_pairs_still_give_the_shape_of_the_measures():
    found = power(np.empty((0, 9, 401), np.float32), np.empty(0), LAG_WINDOWS)
    assert found.shape == (0, 9, LAG_WINDOWS.measure_count)


def test_a_slots_power_is_weighted_by_its_length_and_an_empty_component_counts_no_slot():
    seconds = np.array([[100.0, 0.0]])
    traces = np.float32(seconds[..., None] * staircase())
    sums = slot_sums(np.array([7]), traces, seconds, DISTANCE_KM, LAG_WINDOWS)
    assert sums.slots.tolist() == [[1, 0]]
    assert sums.power[0, 0, :4] == pytest.approx([100, 400, 900, 1600], rel=1e-5)
    assert not sums.power[0, 1].any()


def test_the_sides_are_acausal_causal_and_folded():
    found = stack_power(staircase(), DISTANCE_KM, LAG_WINDOWS)
    assert found.signal_rms[0, 0, 0] == pytest.approx([2, 3, 2.5], rel=1e-5)
    assert found.classical_snr[0, 0, 0] == pytest.approx([2 / 1, 3 / 4, 2.5 / 2.5], rel=1e-5)
