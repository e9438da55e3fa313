"""The Moho reflection SmS: a record section, and the stack along its move-out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources.bands import body_wave_band
from noisemon.analyses.sources.body_waves import BODY_WAVES
from noisemon.analyses.sources.gathers import sampled_total
from noisemon.analyses.sources.plots.choices import chosen_rows
from noisemon.science.filters import Band
from noisemon.science.sources.crust import critical_distance_km, reflection_time_s
from noisemon.science.sources.gather import Gather
from noisemon.store.project import Project
from noisemon.views.figure import LAG, Axis, Figure, Line, Rule, Wiggles
from noisemon.views.palette import Colour
from noisemon.views.plot import Chosen, Plot

NOMINAL_MOHO_KM = 35.0
"""A usual depth beneath continents, for which the curves are drawn where none is detected."""

SECTION_CRITICAL_DISTANCES = 5
"""The section ends where the search for the multiple does: at 2.5 times its critical distance,
which is twice that of SmS."""

CURVE_START_SHARE = 0.8
"""A reflection's curve begins at this share of its critical distance. Nearer, it is too weak."""

SECTION_TRACES = 50
"""The traces of a section, and the points of a curve. More traces would run together."""

TRACE_HEIGHT_SPACINGS = 1.5
"""A trace's peak reaches a little past its neighbour, so that weak arrivals can be seen."""

LAG_MARGIN_FACTOR = 1.15
LAG_MARGIN_PERIODS = 3
"""The lags shown reach past the surface wave by this factor and so many periods, for its tail."""


class _Phase(NamedTuple):
    label: str
    bounces: int
    colour: Colour


_PHASES = (_Phase("SmS", 1, "red"), _Phase("SmS multiple", 2, "blue"))


class _CrustModel(NamedTuple):
    """The layer for which the curves are drawn."""

    moho_km: float
    vs_km_s: float
    detected: bool


def _draw_section(project: Project, _: Chosen) -> Figure:
    stacks, band_s = body_wave_band(project)
    gather = sampled_total(stacks).gather.folded()
    crust = _crust_model(project)
    mantle_vs_km_s = project.settings.sources.mantle_vs_km_s
    critical_km = float(critical_distance_km(crust.moho_km, crust.vs_km_s, mantle_vs_km_s))
    # The longest pairs are left out, since no reflection is sought in them.
    searched_km = SECTION_CRITICAL_DISTANCES * critical_km
    far_km = float(np.clip(searched_km, gather.distance_km.min(), gather.distance_km.max()))
    velocity_km_s = gather.envelopes(band_s).group_velocity_km_s
    layers = [
        _wiggles(gather, band_s, far_km, velocity_km_s),
        Line(
            [0, far_km / velocity_km_s],
            [0, far_km],
            colour="grey",
            dash="dot",
            label="surface wave",
        ),
        *_reflection_curves(crust, critical_km, far_km),
    ]
    title = f"Folded vertical stacks, {band_s[0]:g} to {band_s[1]:g} s"
    return Figure(title, LAG, Axis("Distance", "km"), layers, note=_section_note(crust))


def _crust_model(project: Project) -> _CrustModel:
    """The detected crust, or else a usual one within the ranges that are searched."""
    detection = project.table(BODY_WAVES).where(detected=True).parts(_CrustModel)
    if detection:
        return detection[0]
    settings = project.settings.sources
    return _CrustModel(
        moho_km=float(np.clip(NOMINAL_MOHO_KM, *settings.moho_km)),
        vs_km_s=float(np.mean(settings.crust_vs_km_s)),
        detected=False,
    )


def _wiggles(gather: Gather, band_s: Band, far_km: float, velocity_km_s: float) -> Wiggles:
    """The pairs that are nearest to evenly spaced distances, up to `far_km`."""
    wanted_km = np.linspace(0, far_km, SECTION_TRACES)
    nearest = np.abs(gather.distance_km[:, None] - wanted_km).argmin(axis=0)
    shown = gather.rows(np.unique(nearest))
    last_lag_s = LAG_MARGIN_FACTOR * far_km / velocity_km_s + LAG_MARGIN_PERIODS * band_s[1]
    lags = (shown.lags_s >= 0) & (shown.lags_s <= last_lag_s)
    traces = shown.analytic(band_s).real[:, lags]
    height_km = TRACE_HEIGHT_SPACINGS * far_km / SECTION_TRACES
    return Wiggles(shown.lags_s[lags], traces, shown.distance_km, height_km, colour="black")


def _reflection_curves(crust: _CrustModel, critical_km: float, far_km: float) -> Iterator[Line]:
    for phase in _PHASES:
        near_km = CURVE_START_SHARE * phase.bounces * critical_km
        if near_km < far_km:
            along_km = np.linspace(near_km, far_km, SECTION_TRACES)
            time_s = reflection_time_s(along_km, crust.moho_km, crust.vs_km_s, phase.bounces)
            yield Line(time_s, along_km, colour=phase.colour, dash="dash", label=phase.label)


def _section_note(crust: _CrustModel) -> str:
    model = f"a Moho at {crust.moho_km:.1f} km and Vs of {crust.vs_km_s:.2f} km/s"
    if crust.detected:
        return f"SmS is detected, for {model}."
    return f"SmS is not detected. Curves assume {model}."


def _draw_moho(project: Project, chosen: Chosen) -> Figure:
    (search,) = chosen_rows(project, chosen, BODY_WAVES, "body_waves")
    layers = [
        Line(search.depths_km, search.scores, label="best stack"),
        Rule("y", search.chance_score, label="typical best by chance"),
    ]
    if search.moho_km is not None:
        layers.append(Rule("x", search.moho_km, label="fitted depth", colour="red"))
    verdict = "Detected" if search.detected else "Not detected"
    note = f"{verdict}: {search.significance:.1f} standard deviations from chance."
    return Figure("Stack along SmS", Axis("Moho depth", "km"), Axis("Score"), layers, note=note)


RECORD_SECTION = Plot(
    "body-waves", "A short-period record section, with SmS and its multiple.", _draw_section
)
MOHO_STACK = Plot("moho", "The stack along SmS against Moho depth.", _draw_moho)
