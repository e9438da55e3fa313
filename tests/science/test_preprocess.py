import numpy as np
import pytest
from scipy.signal import hilbert, welch

from noisemon.science.correlate import correlate
from noisemon.science.filters import bandpass
from noisemon.science.preprocess import prepare
from noisemon.science.recipe import Recipe
from noisemon.science.velocity import Motion

RATE_HZ = 2.0
BAND_S = (2.0, 30.0)
MAX_LAG = 200
NORMALISATIONS = ["running-mean", "one-bit", "vector", "frequency-time", "phase"]


def recipe(normalisation, whiten=True):
    return Recipe(
        RATE_HZ,
        BAND_S,
        window_s=1800,
        overlap=0.5,
        slot_s=3600,
        max_lag_s=MAX_LAG / RATE_HZ,
        horizontals=True,
        normalisation=normalisation,
        whiten=whiten,
    )


def noise(seed, components=3):
    """Band-passed noise on the recipe's grid, at the size of real velocities in m/s."""
    count = recipe("none").grid(0).count
    white = np.random.default_rng(seed).standard_normal((components, count))
    return (3e-7 * bandpass(white, RATE_HZ, BAND_S)).astype(np.float32)


def prepared(samples, normalisation, valid=None, whiten=True):
    if valid is None:
        valid = np.ones(samples.shape, bool)
    motion = Motion(samples * valid, valid, RATE_HZ / 2)
    return prepare(motion, recipe(normalisation, whiten)).samples


def correlation(a, b):
    """The correlation of two stations' verticals, per sample."""
    traces = correlate(np.stack([a, b]), np.array([0]), np.array([1]), MAX_LAG)
    return traces[0, 0, 0] / a.shape[1]


@pytest.mark.parametrize("normalisation", NORMALISATIONS)
def test_a_delay_survives_an_earthquake(normalisation):
    at_a = noise(0)
    at_b = np.roll(at_a, 14, axis=1) + noise(1)
    earthquake = np.zeros_like(at_a)
    earthquake[:, 3000:3300] = 30 * noise(2)[:, :300]
    a = prepared(at_a + earthquake, normalisation)
    b = prepared(at_b + earthquake, normalisation)
    assert a.dtype == np.float32
    assert correlation(a, b).argmax() - MAX_LAG == 14


@pytest.mark.parametrize("normalisation", NORMALISATIONS)
def test_rotation_may_follow(normalisation):
    turn = np.array([[1, 0, 0], [0, 0.6, 0.8], [0, -0.8, 0.6]], np.float32)
    samples = noise(3)
    turned_first = prepared(turn @ samples, normalisation)
    turned_last = turn @ prepared(samples, normalisation)
    assert np.allclose(turned_first, turned_last, atol=0.02)


@pytest.mark.parametrize("normalisation", NORMALISATIONS)
def test_gaps_and_missing_horizontals_stay_zero(normalisation):
    samples = noise(4)
    valid = np.ones(samples.shape, bool)
    valid[1:] = False
    valid[0, 2000:2600] = False
    result = prepared(samples, normalisation, valid)
    assert not result[1:].any()
    assert np.count_nonzero(result[0] == 0) == 600
    assert result[0].std() == pytest.approx(1, abs=0.2)


def test_without_normalisation_or_whitening_the_slot_is_only_cut_out():
    samples = noise(9)
    pad = recipe("none").pad_samples
    assert np.array_equal(prepared(samples, "none", whiten=False), samples[:, pad:-pad])


def test_vector_keeps_the_ratio_of_components():
    samples = noise(5, components=1) * np.array([[3], [4], [0]], np.float32)
    result = prepared(samples, "vector", whiten=False)
    assert np.allclose(np.abs(result), [[0.6], [0.8], [0]], atol=1e-5)


def test_frequency_time_flattens_a_steep_spectrum():
    steep = np.cumsum(noise(6, components=1), axis=1)
    frequency_hz, power = welch(prepared(steep, "frequency-time")[0], RATE_HZ, nperseg=128)
    inside = power[(frequency_hz > 0.05) & (frequency_hz < 0.45)]
    assert inside.max() < 1.5 * inside.min()


def test_phase_is_the_phase_cross_correlation_of_power_two():
    at_a = noise(7, components=1)
    at_b = np.roll(at_a, 9, axis=1) + noise(8, components=1)
    a = prepared(at_a, "phase", whiten=False)
    b = prepared(at_b, "phase", whiten=False)

    phasors_a = np.exp(1j * np.angle(hilbert(at_a[0].astype(float))))
    phasors_b = np.exp(1j * np.angle(hilbert(at_b[0].astype(float))))
    defined = []
    for lag in range(-MAX_LAG, MAX_LAG + 1):
        shifted = np.roll(phasors_b, -lag)
        agreement = np.abs(phasors_a + shifted) ** 2 - np.abs(phasors_a - shifted) ** 2
        defined.append(agreement.mean() / 4)

    assert max(defined) > 0.5
    assert np.abs(correlation(a, b) - defined).max() < 0.03
