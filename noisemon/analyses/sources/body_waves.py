"""The search for the Moho reflection SmS, in the profile with the best short periods."""

from typing import NamedTuple

from noisemon.analyses.sources.bands import body_wave_band
from noisemon.analyses.sources.gathers import sampled_total
from noisemon.errors import NotEnoughDataError
from noisemon.science.filters import Band
from noisemon.science.sources.crust import Crust
from noisemon.science.sources.reflections import MohoSearch, search_moho
from noisemon.store.project import Project
from noisemon.store.tables import Table


class MohoReflection(NamedTuple):
    """The outcome of the search. The crust's depth and velocity are None unless it is detected."""

    profile: str
    period_min_s: float
    period_max_s: float
    detected: bool
    p_value: float
    significance: float | None
    """The height of the best stack over that of chance, in standard deviations."""
    moho_km: float | None
    sigma_km: float | None
    vs_km_s: float | None
    sigma_km_s: float | None
    pairs: int
    multiple_pairs: int
    """The pairs that count for the multiple of SmS."""
    reason: str | None
    """Why there is no estimate, or why it is to be taken with care."""
    depths_km: list[float]
    scores: list[float]
    """The best stack at each of `depths_km`."""
    chance_score: float
    """The median of the best stacks that chance gives."""


BODY_WAVES = Table(
    "body_waves",
    "Whether SmS and its multiple stack across the pairs, and the Moho depth if they do.",
    MohoReflection,
    key=("profile",),
)


def search_body_waves(project: Project, now_ns: int) -> None:
    """Replace the table's one row, or delete it if there can be no search."""
    settings = project.settings.sources
    crust = Crust(settings.moho_km, settings.crust_vs_km_s, settings.mantle_vs_km_s)
    try:
        stacks, band_s = body_wave_band(project)
        search = search_moho(sampled_total(stacks).gather, band_s, crust)
    except NotEnoughDataError:
        project.table(BODY_WAVES).delete()
        raise
    project.table(BODY_WAVES).replace_with([reflection_of(search, crust, stacks.name, band_s)])


def reflection_of(search: MohoSearch, crust: Crust, profile: str, band_s: Band) -> MohoReflection:
    """The row for a search over the ranges of `crust`."""
    row = MohoReflection(
        profile=profile,
        period_min_s=band_s[0],
        period_max_s=band_s[1],
        detected=search.detected,
        p_value=search.p_value,
        significance=search.significance,
        moho_km=search.moho_km,
        sigma_km=search.sigma_km,
        vs_km_s=search.vs_km_s,
        sigma_km_s=search.sigma_km_s,
        pairs=search.pairs,
        multiple_pairs=search.multiple_pairs,
        reason=_reason(search, crust),
        depths_km=search.depths_km.tolist(),
        scores=search.scores.tolist(),
        chance_score=search.chance_score,
    )
    if search.detected:
        return row
    # Some crust always fits best, even in pure noise.
    return row._replace(moho_km=None, sigma_km=None, vs_km_s=None, sigma_km_s=None)


def _reason(search: MohoSearch, crust: Crust) -> str | None:
    if not search.detected:
        return "no move-out stacks better than chance"
    shallowest_km, deepest_km = crust.moho_km
    if not shallowest_km < search.moho_km < deepest_km:
        return "the depth is at the edge of sources.moho_km"
    slowest_km_s, fastest_km_s = crust.vs_km_s
    if not slowest_km_s < search.vs_km_s < fastest_km_s:
        return "the velocity is at the edge of sources.crust_vs_km_s"
    return None
