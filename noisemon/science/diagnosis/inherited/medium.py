"""The surface waves around a station, learnt from the pairs that it has no part in."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.inherited.arrivals import NEITHER_SIDE, Arrivals, Slowness
from noisemon.science.diagnosis.inherited.densities import concentration, normalised, phase_ratio

GROUP_TRIALS = 24
SEARCH_SCATTER = np.array(0.06, np.float32)
"""Across the default velocities the trials are 5% apart, which this scatter covers."""

PHASE_RATIOS = np.geomspace(0.6, 1.08, 60, dtype=np.float32)
"""The phase slownesses that are tried, over the group slowness. Normal dispersion keeps them
below 1, and the rest allows for the error of the group slowness."""

SCATTERS = np.array([0.01, 0.025, 0.06, 0.15], np.float32)
SCATTER_PRIOR = np.array([0.1, 0.3, 0.4, 0.2])
"""The shares by which the slownesses of nearby paths may differ, from a craton to a basin's edge,
and how often each is expected."""

GROUP_STEP = 0.1
SCATTER_STEP = 0.5
"""How much the logarithms of the group slowness and of the scatter change from band to band."""

INTEGRAL_ERROR = 0.03
"""The share by which the mean of two bands' group slownesses misses the mean between them."""

_ZERO_S = np.zeros((), np.float32)


@dataclass(frozen=True)
class Medium:
    """The posterior slownesses, as (bands, 1), with scatters that include their uncertainty."""

    group: Slowness
    phase: Slowness
    band_ratios: Array
    """(pairs, bands), how well they explain the pairs that they were learnt from."""


def learn_medium(others: Arrivals) -> Medium:
    """Fit each band, taking these pairs to be healthy. Without any pair, the prior is returned."""
    distance_km = others.pairs.distance_km[:, None, None]
    sides = others.sides(_ZERO_S, _ZERO_S)
    group = _learn_group(others, sides)
    on_time = others.on_time(group, _ZERO_S, distance_km, _ZERO_S)
    phase = _learn_phase(others, group, on_time)
    in_phase = others.in_phase(phase, _ZERO_S, distance_km, _ZERO_S)
    return Medium(group, phase, others.band_ratios(on_time * in_phase, sides))


def _learn_group(others: Arrivals, sides: Array) -> Slowness:
    def log_likelihood(trials: Slowness) -> Array:
        on_time = others.on_time(trials, _ZERO_S, others.pairs.distance_km[:, None, None], _ZERO_S)
        return np.asarray(np.log(others.band_ratios(on_time, sides)).sum(axis=1))

    slowest_km_s, fastest_km_s = others.pairs.velocity_km_s
    trials_s_km = np.geomspace(1 / fastest_km_s, 1 / slowest_km_s, GROUP_TRIALS, dtype=np.float32)
    by_slowness = log_likelihood(Slowness(trials_s_km[:, None, None, None], SEARCH_SCATTER))
    steps = _bell(np.log(trials_s_km / trials_s_km[:, None]), GROUP_STEP)
    mean = _posterior(trials_s_km[:, None], _chained(by_slowness, steps))
    return _with_scatter(mean, log_likelihood(Slowness(mean.s_km, SCATTERS[:, None, None, None])))


def _learn_phase(others: Arrivals, group: Slowness, on_time: Array) -> Slowness:
    """Fit k r to the phase of the peak that is most probably a surface wave in each band."""
    best = on_time.argmax(axis=-1, keepdims=True)
    odds = np.take_along_axis(on_time, best, -1)[..., 0]
    observed_rad = np.take_along_axis(others.path_phase_rad(_ZERO_S), best, -1)[..., 0]
    variance = np.take_along_axis(others.phase_variance, best, -1)[..., 0]
    is_wave = (1 - NEITHER_SIDE) * odds / (1 + odds)

    # The axes are scatter, slowness, pair and band.
    group_rad = others.pairs.distance_km[:, None] * others.pairs.peaks.band_omega * group.s_km.T
    cosine = np.cos(observed_rad - PHASE_RATIOS[:, None, None] * group_rad)
    rho = concentration(variance + (SCATTERS[:, None, None, None] * group_rad) ** 2)
    ratios = 1 - is_wave + is_wave * phase_ratio(cosine, rho)
    log_likelihood = np.log(ratios).sum(axis=2, dtype=float)
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=(0, 1)))
    trials_s_km = PHASE_RATIOS[:, None] * group.s_km.T
    steps = _phase_steps(trials_s_km, group, others.pairs.peaks.band_omega)
    weights = _chained(np.log(np.tensordot(SCATTER_PRIOR, likelihood, 1) + TINY), steps)
    by_scatter = np.log((likelihood * weights).sum(axis=1) + TINY)
    return _with_scatter(_posterior(trials_s_km, weights), by_scatter)


def _phase_steps(trials_s_km: Array, group: Slowness, omega: Array) -> Array:
    """How well each trial leads to each of the next band, by dk / d omega = the group slowness."""
    gained = np.diff(omega) * (group.s_km[:-1, 0] + group.s_km[1:, 0]) / 2
    sigma = gained * np.hypot(INTEGRAL_ERROR, group.scatter[1:, 0])
    wavenumber = (trials_s_km * omega).T
    missed = wavenumber[1:, None, :] - wavenumber[:-1, :, None] - gained[:, None, None]
    return _bell(missed, sigma[:, None, None])


def _bell(step: Array, sigma: Array | float) -> Array:
    """A weight like a normal one, with tails that let one band disagree with its neighbours."""
    return np.asarray(1 / (1 + (step / sigma) ** 2 / 3) ** 2)


def _chained(log_likelihood: Array, steps: Array) -> Array:
    """The posterior of (trials, bands), when each band's trial depends on the last band's.

    `steps` broadcasts to (bands - 1, trials, trials), and weighs going from a row to a column.
    This is the forward and backward pass of a hidden Markov chain.
    """
    likelihood = normalised(log_likelihood.astype(float)).T
    bands, trials = likelihood.shape
    steps = np.broadcast_to(steps, (bands - 1, trials, trials))
    from_longer = np.ones_like(likelihood)
    from_shorter = np.ones_like(likelihood)
    for band in range(1, bands):
        from_longer[band] = (from_longer[band - 1] * likelihood[band - 1]) @ steps[band - 1]
        from_shorter[-band - 1] = steps[-band] @ (from_shorter[-band] * likelihood[-band])
    posterior = (from_longer * likelihood * from_shorter).T
    return np.asarray(posterior / posterior.sum(axis=0))


def _posterior(trials_s_km: Array, weights: Array) -> Slowness:
    """The mean of (trials, bands), with its own uncertainty as the scatter."""
    mean_s_km = (weights * trials_s_km).sum(axis=0)
    sigma_s_km = np.sqrt((weights * (trials_s_km - mean_s_km) ** 2).sum(axis=0))
    return Slowness(mean_s_km[:, None].astype(np.float32), (sigma_s_km / mean_s_km)[:, None])


def _with_scatter(mean: Slowness, log_likelihood: Array) -> Slowness:
    """Add the scatter between paths, given the (scatters, bands) likelihood of SCATTERS."""
    steps = _bell(np.log(SCATTERS / SCATTERS[:, None]), SCATTER_STEP)
    log_prior = np.log(SCATTER_PRIOR)[:, None] / len(mean.s_km)
    weights = _chained(log_likelihood + log_prior, steps / steps.sum(axis=1, keepdims=True))
    variance = (SCATTERS**2 @ weights)[:, None] + mean.scatter**2
    return Slowness(mean.s_km, np.sqrt(variance).astype(np.float32))
