"""Grid searches for the phase velocity, and then the attenuation, that fit the real spectra.

Each search is made for every row of the spectra's weights: all pairs, then without each station.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import scipy  # loads its special functions on first use

from noisemon.science.arrays import Array
from noisemon.science.sources.coherency_spectra import CoherencySpectra

PHASE_OVER_GROUP = 1.15
"""The search goes this far above the fastest group velocity, since phase velocity is higher."""
STEPS_PER_CYCLE = 24
"""Steps of slowness that turn the longest pair's phase by a cycle, so that no peak is missed."""
MAX_SLOWNESS_STEP = 0.005
"""The largest step, as a share of the fastest wave's slowness. It binds in a small array."""
FINE_SLOWNESS_FACTORS = np.linspace(0.96, 1.04, 81)
"""The second search, in steps of 0.1%. Its range allows for dispersion between the frequencies."""
TRIAL_DECAYS = np.linspace(0, 3, 151) ** 2
"""Trial values of alpha times the longest distance, closest together where the loss is small."""
MIN_SHAPE_ENERGY = 1e-300
"""Keeps a shape that has no weight from being divided by zero."""


class SourceModel(StrEnum):
    """Where the sources lie, which decides how attenuation shows in the coherency (Chen 2014)."""

    NEAR_FIELD = "near-field"
    """Sources everywhere, also among the stations, give J0(kr) exp(-alpha r) (eq. 2.15)."""
    FAR_FIELD = "far-field"
    """Distant sources give J0(kr) / I0(alpha r) (eq. 2.16)."""


def decay(model: SourceModel, alpha_r: Array) -> Array:
    """The factor on J0(kr), for the product of the attenuation coefficient and the distance."""
    if model == SourceModel.NEAR_FIELD:
        return np.asarray(np.exp(-alpha_r))
    return np.asarray(1 / np.i0(alpha_r))


@dataclass(frozen=True)
class VelocitySearch:
    """The phase velocity of a medium without loss.

    `velocity_km_s` has a value for each weighting. `bessel` is J0(kr) at the best velocity of all
    pairs, as (frequencies, pairs). `rival` is how well the next best velocity fits, from 0 to 1.
    """

    velocity_km_s: Array
    bessel: Array
    rival: float


def search_velocity(spectra: CoherencySpectra) -> VelocitySearch:
    """Fit J0(2 pi f r / c): coarsely at the main frequency, then finely at each of them."""
    coarse_s_km = _coarse_slownesses_s_km(spectra)
    phase_rad = 2 * np.pi / spectra.period_s * coarse_s_km[:, None] * spectra.distance_km
    all_pairs = spectra.weights[:1]
    (coarse_fit,) = explained_energy(scipy.special.j0(phase_rad), spectra.values[0], all_pairs)

    fine_s_km = coarse_s_km[coarse_fit.argmax()] * FINE_SLOWNESS_FACTORS
    velocities_km_s = []
    best_bessels = []
    for frequency_hz, values in zip(spectra.frequency_hz, spectra.values, strict=True):
        phase_rad = 2 * np.pi * frequency_hz * fine_s_km[:, None] * spectra.distance_km
        bessels = scipy.special.j0(phase_rad)
        best = explained_energy(bessels, values, spectra.weights).argmax(axis=1)
        velocities_km_s.append(1 / fine_s_km[best])
        best_bessels.append(bessels[best[0]])
    return VelocitySearch(
        velocity_km_s=np.mean(velocities_km_s, axis=0),
        bessel=np.array(best_bessels),
        rival=_second_peak_ratio(coarse_fit),
    )


def _coarse_slownesses_s_km(spectra: CoherencySpectra) -> Array:
    slowest_km_s, fastest_km_s = spectra.velocity_km_s
    cycle_step_s_km = spectra.period_s / spectra.distance_km.max() / STEPS_PER_CYCLE
    first_s_km = 1 / (PHASE_OVER_GROUP * fastest_km_s)
    stop_s_km = 1 / slowest_km_s + cycle_step_s_km
    step_s_km = min(cycle_step_s_km, MAX_SLOWNESS_STEP / fastest_km_s)
    return np.asarray(np.arange(first_s_km, stop_s_km, step_s_km))


def _second_peak_ratio(fit: Array) -> float:
    """The second highest local maximum over the highest, or 0 if there is no second."""
    padded = np.pad(fit, 1)
    is_peak = (fit > padded[:-2]) & (fit >= padded[2:])
    peaks = np.sort(fit[is_peak])
    if len(peaks) < 2:
        return 0.0
    return float(peaks[-2] / peaks[-1])


@dataclass(frozen=True)
class AttenuationSearch:
    """The attenuation under one source model.

    `alpha_per_km`, and the share of the spectra that it leaves `explained`, have a value for each
    weighting. The rest is for all pairs: the step of the grid at the best value, and the factor
    on J0(kr) in each pair.
    """

    model: SourceModel
    alpha_per_km: Array
    explained: Array
    step_per_km: float
    decay: Array


def search_attenuation(
    spectra: CoherencySpectra, bessel: Array, model: SourceModel
) -> AttenuationSearch:
    """The alpha whose decay, times the (frequencies, pairs) `bessel`, fits all frequencies best."""
    trials_per_km = TRIAL_DECAYS / spectra.distance_km.max()
    decays = decay(model, trials_per_km[:, None] * spectra.distance_km)
    energy_by_frequency = [
        explained_energy(decays * lossless, values, spectra.weights)
        for lossless, values in zip(bessel, spectra.values, strict=True)
    ]
    energy = np.sum(energy_by_frequency, axis=0)
    total_energy = spectra.weights @ (spectra.values**2).sum(axis=0)
    best = energy.argmax(axis=1)
    return AttenuationSearch(
        model=model,
        alpha_per_km=trials_per_km[best],
        explained=energy.max(axis=1) / total_energy,
        step_per_km=float(np.gradient(trials_per_km)[best[0]]),
        decay=decays[best[0]],
    )


def explained_energy(shapes: Array, values: Array, weights: Array) -> Array:
    """(weightings, shapes): the weighted sum of squares that each shape takes out of `values`.

    `shapes` is (shapes, pairs), and `weights` is (weightings, pairs). Scaling a shape s to values
    y by least squares explains sum(w s y)^2 / sum(w s^2). A negative amplitude explains nothing.
    """
    overlap = np.maximum((weights * values) @ shapes.T, 0)
    shape_energy = weights @ (shapes**2).T + MIN_SHAPE_ENERGY
    return np.asarray(overlap**2 / shape_energy)
