"""Correlations with one wave on each side, made in the frequency domain."""

import numpy as np

from noisemon.science.diagnosis.alignment import Stack

VELOCITY_KM_S = 3.0
TICK_AMPLITUDE = 0.25
"""The rms of the waves over all lags, in a tick whose noise has an rms of 1."""


def white(layout):
    """The power spectrum of a tick's noise."""
    return np.full(len(layout.omega), layout.lags, np.float32)


def stack(layout, ticks, rng, factor=1.0):
    """The sum of that many ticks. `factor` multiplies the (pairs, frequencies) spectra."""
    in_band = (layout.omega > 2 * np.pi / 22) & (layout.omega < 2 * np.pi / 4.5)
    travel_s = layout.distance_km[:, None] / VELOCITY_KM_S
    spectra = in_band * np.cos(layout.omega * travel_s - np.pi / 4)
    spectra = spectra * np.exp(-1j * layout.omega * layout.max_lag_s)
    waves = TICK_AMPLITUDE * layout.traces(spectra * factor) / layout.traces(spectra).std()
    traces = ticks * waves + np.sqrt(ticks) * rng.normal(size=waves.shape)
    return Stack(traces.astype(np.float32), np.full(len(traces), ticks, np.float32))
