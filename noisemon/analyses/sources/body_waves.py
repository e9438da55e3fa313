"""The search for SmS in the profile with the best short periods."""

from typing import Any, NamedTuple

from noisemon.analyses.sources import common
from noisemon.errors import NotEnoughDataError
from noisemon.science.filters import Band
from noisemon.science.sources.reflections import Crust, search_moho
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.store.tables import Table

_ESTIMATES = "moho_km", "sigma_km", "vs_km_s", "sigma_km_s"


class BodyWaveRow(NamedTuple):
    profile: str
    period_min_s: float | None
    period_max_s: float | None
    detected: bool | None
    p_value: float | None
    significance: float | None
    moho_km: float | None
    sigma_km: float | None
    vs_km_s: float | None
    sigma_km_s: float | None
    pairs: int | None
    multiple_pairs: int | None
    reason: str | None
    depths_km: Any
    scores: Any
    chance_score: float | None


BODY_WAVES = Table(
    "body_waves",
    "Whether SmS and its multiple stack across the pairs, and the Moho depth if they do.",
    BodyWaveRow,
    key=("profile",),
)


def body_wave_band(project: Project) -> tuple[Stacks, Band]:
    wanted = project.settings.sources.body_band_s
    shared = [(s, common.overlap(wanted, s.profile.band_s)) for s in common.all_stacks(project)]
    if not (usable := [(stacks, band_s) for stacks, band_s in shared if band_s]):
        raise NotEnoughDataError(
            f"SmS is sought at {wanted[0]:g} to {wanted[1]:g} s, which no profile's band_s covers"
        )
    return max(usable, key=lambda each: each[1][1] / each[1][0])


def run(project: Project, now_ns: int) -> None:
    settings = project.settings.sources
    crust = Crust(settings.moho_km, settings.crust_vs_km_s, settings.mantle_vs_km_s)
    try:
        stacks, band_s = body_wave_band(project)
        found = search_moho(common.total_of(stacks).gather, band_s, crust)
    except NotEnoughDataError:
        BODY_WAVES.delete(project.results.db)
        raise
    row = {"profile": stacks.name} | common.band_row(band_s) | common.attributes(found, BODY_WAVES)
    if not found.detected:
        row |= dict.fromkeys(_ESTIMATES) | {"reason": "no move-out stacks better than chance"}
    elif not crust.moho_km[0] < found.moho_km < crust.moho_km[1]:
        row["reason"] = "the depth is at the edge of sources.moho_km"
    elif not crust.vs_km_s[0] < found.vs_km_s < crust.vs_km_s[1]:
        row["reason"] = "the velocity is at the edge of sources.crust_vs_km_s"
    common.replace_rows(project, BODY_WAVES, [row])
