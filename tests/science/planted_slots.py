"""Sums of slots that hold a known wavelet and a known original noise level."""

from typing import NamedTuple

import numpy as np

from noisemon.science.lag_windows import LagWindows
from noisemon.science.stack import Sums
from noisemon.science.window_power import slot_sums
from noisemon.times import HOUR_S

LAG_WINDOWS = LagWindows(
    rate_hz=2.0, max_lag_samples=600, bands_s=((2.0, 30.0), (4.0, 10.0)), velocity_km_s=(1.5, 4.5)
)
DISTANCE_KM = np.array([150.0])
ARRIVAL_S = 50
ONL = 3.0


class Planted(NamedTuple):
    """One pair's (slots, lags) correlations, and their sums."""

    traces: np.ndarray
    sums: Sums


def wavelet(causal, acausal):
    """An arrival on each side, with the given peaks."""
    lags_s = LAG_WINDOWS.lags_s
    since_arrival_s = np.abs(lags_s) - ARRIVAL_S
    shape = np.cos(since_arrival_s) * np.exp(-((since_arrival_s / 15) ** 2))
    return shape * np.where(lags_s > 0, causal, acausal)


def planted(slots, causal=0.05, acausal=0.05, seed=0, lengths_s=HOUR_S):
    """Slots of the wavelet, plus white noise of rms ONL / sqrt(T)."""
    seconds = np.full(slots, lengths_s, float)[:, None]
    noise = np.random.default_rng(seed).standard_normal((slots, len(LAG_WINDOWS.lags_s)))
    traces = wavelet(causal, acausal) + ONL * noise / np.sqrt(seconds)

    # The slots are measured in one call, as if each were a pair, and then summed.
    weighted = np.float32(seconds * traces)[:, None]
    distance_km = np.repeat(DISTANCE_KM, slots)
    each = slot_sums(np.arange(slots), weighted, seconds, distance_km, LAG_WINDOWS)
    totals = [part.sum(axis=0, keepdims=True, dtype=float) for part in each.additive_parts]
    return Planted(traces, Sums(np.array([1]), *totals))
