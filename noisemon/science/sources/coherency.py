"""Mean phase velocity and attenuation from azimuthally averaged coherency (Chen 2014, 2.2)."""

from dataclasses import dataclass

import numpy as np
import scipy  # loads its special functions on first use

from noisemon.science.arrays import Array
from noisemon.science.sources.coherency_search import (
    AttenuationSearch,
    SourceModel,
    VelocitySearch,
    decay,
    search_attenuation,
    search_velocity,
)
from noisemon.science.sources.coherency_spectra import CoherencySpectra, coherency_spectra
from noisemon.science.sources.gather import Gather

VELOCITY_RESOLUTION = 1e-3
"""The relative step of the fine search, below which the velocity's uncertainty cannot fall."""
MIN_MISFIT = 1e-9
"""Keeps the logarithm of a perfect fit finite, and the comparison of two equal fits defined."""

DECISIVE_LEAD_SIGMAS = 2
"""One model is preferred once it fits better by this many standard errors: the usual 95%."""
MIN_ALPHA_SIGMAS = 3
"""Attenuation counts as measured from this many standard errors above zero."""
MIN_LOSS = 0.2
"""The least share of the longest pair's coherency that must be lost. Less could be site effects."""
MIN_EXPLAINED = 0.6
"""The least share of the variance that the model must explain. More would refuse noisy stacks."""
MAX_RIVAL = 0.7
"""If another velocity fits more than this share as well, the best may have skipped a cycle."""
MAX_CONTRAST = 2
"""Noise whose peak in azimuth is more than this times its mean is too uneven to average out."""


@dataclass(frozen=True)
class CoherencyFit:
    """One model at one period. `explained` is the share of the coherency's variance.

    `lead` is how much better it fits than the other model, in standard errors. `rival` is how well
    the next best velocity does, relative to this one. `distance_km` and `coherency` go by pair,
    with the latter scaled to 1 at zero distance. `loss` is the share of the coherency
    that attenuation takes at the longest distance.
    """

    model: SourceModel
    period_s: float
    velocity_km_s: float
    sigma_km_s: float
    alpha_per_km: float
    sigma_per_km: float
    explained: float
    lead: float
    rival: float
    loss: float
    distance_km: Array
    coherency: Array

    def curve(self, distance_km: Array) -> Array:
        """The model's coherency at these distances, which is 1 at zero."""
        phase_rad = 2 * np.pi * distance_km / (self.period_s * self.velocity_km_s)
        remaining = decay(self.model, self.alpha_per_km * distance_km)
        return np.asarray(scipy.special.j0(phase_rad) * remaining)


def fit_coherency(gather: Gather, period_s: float) -> list[CoherencyFit]:
    """Both models, the better one first, fitted to the real spectra of the pairs.

    At a distance r and a wavenumber k, the near-field model is J0(kr) exp(-alpha r), and the
    far-field one J0(kr) / I0(alpha r), with alpha in 1/km.

    Pairs are weighted so that each sector of azimuth counts alike, which makes the fit one to the
    azimuthal average (eq. 2.19). Five frequencies within 8% share the attenuation. Each has its
    own amplitude, which takes up local noise. Uncertainties come from leaving out each station.
    """
    spectra = coherency_spectra(gather, period_s)
    velocity = search_velocity(spectra)
    near = search_attenuation(spectra, velocity.bessel, SourceModel.NEAR_FIELD)
    far = search_attenuation(spectra, velocity.bessel, SourceModel.FAR_FIELD)
    near_lead = _lead_sigmas(near, far)
    fits = [
        _describe_fit(spectra, velocity, near, near_lead),
        _describe_fit(spectra, velocity, far, -near_lead),
    ]
    return sorted(fits, key=lambda fit: -fit.lead)


def _lead_sigmas(one: AttenuationSearch, other: AttenuationSearch) -> float:
    """How much better `one` fits: the log of the ratio of the misfits, over its standard error."""
    misfit = np.maximum(1 - one.explained, MIN_MISFIT)
    other_misfit = np.maximum(1 - other.explained, MIN_MISFIT)
    log_ratio = np.log(other_misfit) - np.log(misfit)
    return float(log_ratio[0]) / _jackknife_sigma(log_ratio, MIN_MISFIT)


def _describe_fit(
    spectra: CoherencySpectra, velocity: VelocitySearch, attenuation: AttenuationSearch, lead: float
) -> CoherencyFit:
    """The values found with all pairs, and their uncertainties from the other weightings."""
    weights = spectra.weights[0]
    observed = spectra.values[0]
    predicted = attenuation.decay * velocity.bessel[0]
    amplitude = (weights * predicted) @ observed / (weights @ predicted**2)
    velocity_km_s = float(velocity.velocity_km_s[0])
    return CoherencyFit(
        model=attenuation.model,
        period_s=spectra.period_s,
        velocity_km_s=velocity_km_s,
        sigma_km_s=_jackknife_sigma(velocity.velocity_km_s, VELOCITY_RESOLUTION * velocity_km_s),
        alpha_per_km=float(attenuation.alpha_per_km[0]),
        sigma_per_km=_jackknife_sigma(attenuation.alpha_per_km, attenuation.step_per_km),
        explained=float(attenuation.explained[0]),
        lead=lead,
        rival=velocity.rival,
        loss=float(1 - attenuation.decay.min()),
        distance_km=spectra.distance_km,
        coherency=observed / amplitude,
    )


def _jackknife_sigma(estimates: Array, resolution: float) -> float:
    """The standard error of the first estimate, from the n others that each lack one station.

    It is sqrt(n - 1) times their standard deviation, with the resolution added in quadrature.
    """
    left_out = estimates[1:]
    sigma = left_out.std() * np.sqrt(len(left_out) - 1)
    return float(np.hypot(sigma, resolution))


def reasons_unreliable(
    fit: CoherencyFit, contrast: float, known_model: str | None = None
) -> list[str]:
    """Why the data do not support this attenuation; nothing if they do.

    `contrast` is that of `Direction`, or NaN. `known_model` names the source model that applies,
    where the data need not decide it.
    """
    reasons = []
    if _is_other_model(fit, known_model):
        reasons.append("the other source model applies")
    if known_model is None and abs(fit.lead) < DECISIVE_LEAD_SIGMAS:
        reasons.append(
            "the data do not tell near sources from far ones, so the model must be named"
        )
    if fit.explained < MIN_EXPLAINED:
        reasons.append(f"the model explains only {fit.explained:.0%} of the coherency")
    if fit.rival > MAX_RIVAL:
        reasons.append("another velocity fits almost as well")
    if contrast > MAX_CONTRAST:
        reasons.append(f"the noise is {contrast:.1f} times its mean from one direction")
    if fit.alpha_per_km < MIN_ALPHA_SIGMAS * fit.sigma_per_km or fit.loss < MIN_LOSS:
        reasons.append("the decay across the array is too small to measure")
    return reasons


def _is_other_model(fit: CoherencyFit, known_model: str | None) -> bool:
    """Whether the user, or else the data, choose the model that this fit does not have."""
    if known_model is None:
        return fit.lead <= -DECISIVE_LEAD_SIGMAS
    return fit.model != known_model
