"""Correlations whose waveform is known at any time, so that changes need no interpolation."""

import numpy as np

from noisemon.science.diagnosis.layout import Layout
from noisemon.science.lag_windows import LagWindows
from noisemon.science.velocity_change.comparison import Comparison

LAG_WINDOWS = LagWindows(
    rate_hz=2.0, max_lag_samples=300, bands_s=((2.0, 10.0),), velocity_km_s=(2.0, 4.0)
)
PERIOD_S = 4.0


def separate_pairs(count):
    a = 2 * np.arange(count)
    return Layout(2 * count, a, a + 1, np.full(count, 180.0), np.ones(count), LAG_WINDOWS)


def correlations(change, clock_s=0.0, travel_s=60):
    """(pairs, lags), with arrivals near `travel_s` on both sides, after each pair's dv/v."""
    lag_s = (LAG_WINDOWS.lags_s - clock_s) * (1 + np.array(change)[:, None])
    time_s = np.abs(lag_s) - travel_s
    traces = np.exp(-((time_s / 12) ** 2)) * np.cos(2 * np.pi * time_s / PERIOD_S)
    return traces.astype(np.float32)


def noise(count, sigma, seed=0):
    shape = (count, len(LAG_WINDOWS.lags_s))
    return sigma * np.random.default_rng(seed).standard_normal(shape, np.float32)


def against_a_perfect_reference(current):
    layout = separate_pairs(len(current))
    reference = correlations(np.zeros(len(current)))
    return layout, Comparison.of(layout, current, reference, reference)
