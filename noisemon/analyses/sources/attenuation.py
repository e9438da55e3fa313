"""Mean phase velocity and attenuation, from the coherency of the vertical total stacks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources.gathers import all_stacks, sampled_total
from noisemon.analyses.sources.reasons import Reasons
from noisemon.errors import NotEnoughDataError
from noisemon.science.filters import Band
from noisemon.science.sources.coherency import CoherencyFit, fit_coherency, reasons_unreliable
from noisemon.science.sources.coherency_search import SourceModel
from noisemon.science.sources.direction import noise_direction
from noisemon.science.sources.gather import Envelopes, Gather
from noisemon.settings import Profile
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.store.tables import Table

FITTED_PERIODS = 8
"""Periods across a profile's band. More would draw a finer curve, and each costs a search."""

BAND_EDGE_FACTOR = 1.2
"""The periods keep this factor from the band's edges, since each fit uses frequencies around it."""

ENVELOPE_BAND_FACTOR = 1.8
"""Group velocity and direction are measured within this factor of a period. A narrower band would
be truer to the period, but give longer envelopes, which short pairs cannot part."""

_DISTORTING_NORMALISATIONS = ("one-bit", "vector", "frequency-time", "phase")


class AttenuationFit(NamedTuple):
    """One model of the sources, fitted to the coherency at one period."""

    profile: str
    period_s: float
    model: SourceModel
    velocity_km_s: float | None
    sigma_km_s: float | None
    alpha_per_km: float | None
    sigma_per_km: float | None
    q: float | None
    """The quality factor, or None where alpha is within one sigma of zero."""
    explained: float | None
    """The share of the coherency's variance."""
    pairs: int
    best: bool
    """Whether this is the model that the settings name, or without one, that fits better."""
    reliable: bool
    reason: str | None
    """Every reason why it is not reliable."""


ATTENUATION = Table(
    "attenuation",
    "Mean phase velocity and attenuation from averaged coherency, for near and for far sources.",
    AttenuationFit,
    key=("profile", "period_s", "model"),
)


def fit_attenuation(project: Project, now_ns: int) -> None:
    """Replace the fits of both models, at every period of every profile."""
    known_model = project.settings.sources.coherency_model
    fits: list[AttenuationFit] = []
    reasons = Reasons()
    for stacks in all_stacks(project):
        with reasons.noted():
            gather = sampled_total(stacks).gather
            for period_s in fitted_periods_s(stacks.profile.band_s):
                with reasons.noted():
                    fits.extend(_fits_at(stacks, gather, period_s, known_model))
    project.table(ATTENUATION).replace_with(fits)
    if not fits:
        reasons.raise_first()


def fitted_periods_s(band_s: Band) -> list[float]:
    """Periods of two significant digits, spread evenly in their logarithm, the longest first."""
    shortest_s = BAND_EDGE_FACTOR * band_s[0]
    longest_s = band_s[1] / BAND_EDGE_FACTOR
    exact_s = np.geomspace(shortest_s, longest_s, FITTED_PERIODS)
    rounded_s = {float(f"{period_s:.2g}") for period_s in exact_s}
    return sorted(rounded_s, reverse=True)


def _fits_at(
    stacks: Stacks, gather: Gather, period_s: float, known_model: str | None
) -> Iterator[AttenuationFit]:
    fits = fit_coherency(gather, period_s)
    best_model = known_model or fits[0].model
    around_s = (period_s / ENVELOPE_BAND_FACTOR, period_s * ENVELOPE_BAND_FACTOR)
    envelopes = gather.envelopes(around_s)
    contrast = _contrast(envelopes)
    for fit in fits:
        faults = processing_faults(stacks.profile) + reasons_unreliable(fit, contrast, known_model)
        yield AttenuationFit(
            profile=stacks.name,
            period_s=fit.period_s,
            model=fit.model,
            velocity_km_s=fit.velocity_km_s,
            sigma_km_s=fit.sigma_km_s,
            alpha_per_km=fit.alpha_per_km,
            sigma_per_km=fit.sigma_per_km,
            q=quality_factor(fit, envelopes.group_velocity_km_s),
            explained=fit.explained,
            pairs=len(fit.distance_km),
            best=fit.model == best_model,
            reliable=not faults,
            reason="; ".join(faults) or None,
        )


def _contrast(envelopes: Envelopes) -> float:
    """The peak of the noise by azimuth over its mean, or NaN if too few pairs show it."""
    try:
        return noise_direction(envelopes).contrast
    except NotEnoughDataError:
        return np.nan


def quality_factor(fit: CoherencyFit, group_velocity_km_s: float) -> float | None:
    """Q = pi / (T U alpha), for the period T and group velocity U. None if alpha may be zero."""
    if fit.alpha_per_km > fit.sigma_per_km:
        return np.pi / (fit.period_s * group_velocity_km_s * fit.alpha_per_km)
    return None


def processing_faults(profile: Profile) -> list[str]:
    """Why the profile's correlations do not decay with distance as a coherency does, if so."""
    if profile.normalisation in _DISTORTING_NORMALISATIONS:
        return [f"{profile.normalisation} normalisation distorts the coherency"]
    if not profile.whiten:
        return ["without whitening the correlations hold site gains, and are not coherencies"]
    return []
