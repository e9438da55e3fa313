import numpy as np
import pytest

from noisemon.science.recipe import Recipe
from noisemon.science.whitening import whiten

# The windows are of 1200 samples, and their middle 600 follow each other from the slot's start.
RECIPE = Recipe(2.0, (2.0, 30.0), window_s=600, overlap=0.5, slot_s=3600, max_lag_s=100)
SLOT = slice(RECIPE.pad_samples, RECIPE.pad_samples + RECIPE.slot_samples)


def noise(components=1):
    shape = (components, RECIPE.grid(0).count)
    return 1e-7 * np.random.default_rng(0).standard_normal(shape, np.float32)


def test_a_steep_spectrum_comes_out_flat_in_the_band_and_at_unit_variance():
    samples = np.cumsum(noise(), axis=1)
    whiten(samples, np.ones(samples.shape, bool), RECIPE, nyquist_hz=1.0)
    frequency_hz = np.fft.rfftfreq(RECIPE.slot_samples, 1 / RECIPE.rate_hz)
    power = np.abs(np.fft.rfft(samples[0, SLOT])) ** 2

    def mean_power(low_hz, high_hz):
        return power[(frequency_hz > low_hz) & (frequency_hz < high_hz)].mean()

    assert mean_power(0.05, 0.15) == pytest.approx(mean_power(0.4, 0.5), rel=0.1)
    assert mean_power(0.65, 1) < 1e-3 * mean_power(0.4, 0.5)
    assert samples[0, SLOT].std() == pytest.approx(1, abs=0.02)


def test_the_horizontals_keep_their_ratio():
    samples = noise() * np.float32([[1], [-3]])
    whiten(samples, np.ones(samples.shape, bool), RECIPE, nyquist_hz=1.0)
    assert samples[1] == pytest.approx(-3 * samples[0], abs=1e-4)


@pytest.mark.parametrize(("island", "kept"), [(100, 0), (200, 200)])
def test_a_window_that_is_under_a_quarter_full_is_dropped(island, kept):
    samples = noise()
    valid = np.zeros(samples.shape, bool)
    window_middle = RECIPE.pad_samples + 3300
    valid[:, window_middle - island // 2 : window_middle + island // 2] = True
    samples *= valid
    whiten(samples, valid, RECIPE, nyquist_hz=1.0)
    assert valid.sum() == kept
