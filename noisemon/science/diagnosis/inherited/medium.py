"""The surface waves around a station, learnt from the pairs that it has no part in."""

from dataclasses import replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.arrivals import (
    NEITHER_SIDE,
    Arrivals,
    Medium,
    phase_ratio,
)

GROUP_TRIALS = 24
"""Across the default velocities these are 5% apart, which the search's scatter covers."""

PHASE_RATIOS = np.geomspace(0.6, 1.08, 60, dtype=np.float32)
"""The phase slownesses that are tried, over the group slowness. Normal dispersion keeps them
below 1, and the rest allows for the error of the group slowness."""

SCATTERS = np.array([0.01, 0.025, 0.06, 0.15], np.float32)
SCATTER_PRIOR = np.array([0.1, 0.3, 0.4, 0.2])
"""The shares by which the slownesses of nearby paths may differ, from a craton to a basin's edge,
and how often each is expected."""

SEARCH_SCATTER = 0.06

_NONE = np.zeros((1, 1), np.float32)


def learn_medium(others: Arrivals, velocity_km_s: tuple[float, float]) -> Medium:
    """The posterior slownesses of each band, with scatters that include their uncertainty.

    Without any pair they are the prior, which spans `velocity_km_s`, the slowest and the fastest.
    """
    group = _learn_group(others, velocity_km_s)
    return _learn_phase(others, group)


def _learn_group(others: Arrivals, velocity_km_s: tuple[float, float]) -> Medium:
    slowest_km_s, fastest_km_s = velocity_km_s
    trials_s_km = np.geomspace(1 / fastest_km_s, 1 / slowest_km_s, GROUP_TRIALS, dtype=np.float32)
    unknown = np.full(len(others.peaks.band_omega), np.inf, np.float32)
    search = Medium(
        trials_s_km[:, None, None], np.array([SEARCH_SCATTER], np.float32), unknown, unknown
    )
    ratios = others.band_ratios(search, _NONE, others.distance_km, _NONE)
    weights = _normalised(np.log(ratios).sum(axis=1))
    group_s_km, uncertainty = _mean_and_share(trials_s_km[:, None], weights)

    search = Medium(group_s_km, SCATTERS[:, None, None], unknown, unknown)
    ratios = others.band_ratios(search, _NONE, others.distance_km, _NONE)
    weights = _normalised(np.log(ratios).sum(axis=1) + np.log(SCATTER_PRIOR)[:, None])
    scatter = np.sqrt(SCATTERS**2 @ weights + uncertainty**2).astype(np.float32)
    return Medium(group_s_km, scatter, group_s_km, unknown)


def _learn_phase(others: Arrivals, group: Medium) -> Medium:
    """Fit k r to the phase of the peak that is most probably a surface wave in each band."""
    distance_km = others.distance_km.astype(np.float32)[:, None]
    on_time = others.on_time(group, _NONE, distance_km[..., None], _NONE)
    best = on_time.argmax(axis=-1, keepdims=True)
    odds, observed_rad, variance = (
        np.take_along_axis(values, best, -1)[..., 0]
        for values in (on_time, others.path_phase_rad(_NONE), others.phase_variance)
    )
    is_wave = (1 - NEITHER_SIDE) * odds / (1 + odds)

    trials_s_km = PHASE_RATIOS[:, None] * group.group_s_km
    path_rad = trials_s_km[:, None] * others.peaks.band_omega * distance_km
    sigma_rad = np.sqrt(variance + (SCATTERS[:, None, None, None] * path_rad) ** 2)
    ratios = 1 - is_wave + is_wave * phase_ratio(np.cos(observed_rad - path_rad), sigma_rad)
    log_posterior = np.log(ratios).sum(axis=2) + np.log(SCATTER_PRIOR)[:, None, None]
    weights = _normalised(log_posterior.reshape(-1, len(group.group_s_km)))
    weights = weights.reshape(log_posterior.shape)
    phase_s_km, uncertainty = _mean_and_share(trials_s_km, weights.sum(axis=0))
    scatter = np.sqrt(SCATTERS**2 @ weights.sum(axis=1) + uncertainty**2).astype(np.float32)
    return replace(group, phase_s_km=phase_s_km, phase_scatter=scatter)


def _normalised(log_weights: Array) -> Array:
    """Weights that sum to 1 along the first axis."""
    weights = np.exp(log_weights - log_weights.max(axis=0))
    return np.asarray(weights / weights.sum(axis=0))


def _mean_and_share(values: Array, weights: Array) -> tuple[Array, Array]:
    """The weighted mean along the first axis, and the standard deviation as a share of it."""
    mean = (weights * values).sum(axis=0)
    variance = (weights * (values - mean) ** 2).sum(axis=0)
    return mean.astype(np.float32), np.sqrt(variance) / mean
