"""The normalisations beside the running mean and one-bit."""

import numpy as np
import pytest
from scipy.signal import hilbert, welch

from noisemon.science.correlate import correlate
from noisemon.science.filters import bandpass
from noisemon.science.preprocess import Recipe, prepare
from noisemon.science.velocity import Motion

NAMES = ["vector", "frequency-time", "phase"]


def recipe(name, whiten=True):
    return Recipe(2.0, (2.0, 30.0), 1800, 0.5, 3600, 100, True, name, whiten)


def noise(seed, components=3):
    count = recipe("none").grid(0).count
    white = np.random.default_rng(seed).standard_normal((components, count))
    return (3e-7 * bandpass(white, 2.0, (2.0, 30.0))).astype(np.float32)


def prepared(samples, name, valid=None, whiten=True):
    valid = np.ones(samples.shape, bool) if valid is None else valid
    return prepare(Motion(samples * valid, valid, 1.0), recipe(name, whiten)).samples


def correlation(a, b):
    return correlate(np.stack([a, b]), np.array([0]), np.array([1]), 200)[0, 0, 0] / a.shape[1]


@pytest.mark.parametrize("name", NAMES)
def test_a_delay_survives_an_earthquake(name):
    a = noise(0)
    b, quake = np.roll(a, 14, axis=1) + noise(1), np.zeros_like(a)
    quake[:, 3000:3300] = 30 * noise(2)[:, :300]
    a, b = (prepared(each + quake, name) for each in (a, b))
    assert a.dtype == np.float32
    assert correlation(a, b).argmax() - 200 == 14


@pytest.mark.parametrize("name", NAMES)
def test_rotation_may_follow(name):
    turn = np.array([[1, 0, 0], [0, 0.6, 0.8], [0, -0.8, 0.6]], np.float32)
    samples = noise(3)
    assert np.allclose(prepared(turn @ samples, name), turn @ prepared(samples, name), atol=0.02)


@pytest.mark.parametrize("name", NAMES)
def test_gaps_and_missing_horizontals_stay_zero(name):
    samples = noise(4)
    valid = np.ones(samples.shape, bool)
    valid[1:], valid[0, 2000:2600] = False, False
    result = prepared(samples, name, valid)
    assert not result[1:].any()
    assert np.count_nonzero(result[0] == 0) == 600
    assert result[0].std() == pytest.approx(1, abs=0.2)


def test_vector_keeps_the_ratio_of_components():
    samples = noise(5, 1) * np.array([[3], [4], [0]], np.float32)
    result = prepared(samples, "vector", whiten=False)
    assert np.allclose(np.abs(result), [[0.6], [0.8], [0]], atol=1e-5)


def test_frequency_time_flattens_a_steep_spectrum():
    steep = np.cumsum(noise(6, 1), axis=1)
    frequency_hz, power = welch(prepared(steep, "frequency-time")[0], 2.0, nperseg=128)
    inside = power[(frequency_hz > 0.05) & (frequency_hz < 0.45)]
    assert inside.max() < 1.5 * inside.min()


def test_phase_is_the_phase_cross_correlation_of_power_two():
    a = noise(7, 1)
    b = np.roll(a, 9, axis=1) + noise(8, 1)
    found = correlation(*(prepared(each, "phase", whiten=False) for each in (a, b)))
    p, q = (np.exp(1j * np.angle(hilbert(each[0].astype(float)))) for each in (a, b))
    shifted = [np.roll(q, -lag) for lag in range(-200, 201)]
    defined = [np.mean(np.abs(p + s) ** 2 - np.abs(p - s) ** 2) / 4 for s in shifted]
    assert max(defined) > 0.5
    assert np.abs(found - defined).max() < 0.03
