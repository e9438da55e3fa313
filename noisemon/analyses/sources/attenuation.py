"""Mean phase velocity and attenuation, from the coherency of the vertical total stacks."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources import common
from noisemon.analyses.sources.common import Reasons
from noisemon.errors import NotEnoughDataError
from noisemon.science.sources.coherency import doubts, fit_coherency
from noisemon.science.sources.direction import noise_direction
from noisemon.science.sources.gather import Gather
from noisemon.settings import Profile
from noisemon.store.project import Project
from noisemon.store.tables import Row, Table

_PERIODS = 8


class AttenuationRow(NamedTuple):
    profile: str
    period_s: float
    model: str
    velocity_km_s: float | None
    sigma_km_s: float | None
    alpha_per_km: float | None
    sigma_per_km: float | None
    q: float | None
    explained: float | None
    pairs: int | None
    best: bool | None
    reliable: bool | None
    reason: str | None


ATTENUATION = Table(
    "attenuation",
    "Mean phase velocity and attenuation from averaged coherency, for near and for far sources.",
    AttenuationRow,
    key=("profile", "period_s", "model"),
)


def run(project: Project, now_ns: int) -> None:
    rows, reasons = list[Row](), Reasons()
    model = project.settings.sources.coherency_model
    for stacks in common.all_stacks(project):
        short, long = stacks.profile.band_s
        periods_s = {float(f"{p:.2g}") for p in np.geomspace(1.2 * short, long / 1.2, _PERIODS)}
        with reasons:
            gather = common.total_of(stacks).gather
            for period_s in sorted(periods_s, reverse=True):
                with reasons:
                    found = _at_period(gather, stacks.profile, period_s, model)
                    rows += [row | {"profile": stacks.name} for row in found]
    common.replace_rows(project, ATTENUATION, rows)
    reasons.require(rows)


def _at_period(
    gather: Gather, profile: Profile, period_s: float, model: str | None
) -> Iterator[Row]:
    """Q is omega / (2 U alpha), with the network's group velocity U in the octaves around."""
    fits = fit_coherency(gather, period_s)
    envelopes, contrast = gather.envelopes((period_s / 1.8, period_s * 1.8)), np.nan
    with suppress(NotEnoughDataError):
        contrast = noise_direction(envelopes).contrast
    for fit in fits:
        reasons = [*_processing_doubts(profile), *doubts(fit, contrast, model)]
        loss = period_s * envelopes.group_velocity_km_s * fit.alpha_per_km
        yield common.attributes(fit, ATTENUATION) | {
            "q": np.pi / loss if fit.alpha_per_km > fit.sigma_per_km else None,
            "pairs": len(fit.distance_km),
            "best": fit.model == (model or fits[0].model),
            "reliable": not reasons,
            "reason": "; ".join(reasons) or None,
        }


def _processing_doubts(profile: Profile) -> Iterator[str]:
    if profile.normalisation in ("one-bit", "vector", "frequency-time", "phase"):
        yield f"{profile.normalisation} normalisation distorts the coherency"
    elif not profile.whiten:
        yield "without whitening the correlations hold site gains, and are not coherencies"
