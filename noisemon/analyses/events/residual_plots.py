"""Plots of the measurements behind a relocation, by azimuth and by period."""

from collections.abc import Iterator, Sequence

import numpy as np

from noisemon.analyses.events.choice import CHOICE, chosen_residuals
from noisemon.analyses.events.tables import Residual
from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.location.solution import Wave
from noisemon.store.project import Project
from noisemon.views import figure as f
from noisemon.views.palette import Colour
from noisemon.views.plot import Chosen, Plot

_COLOURS: dict[Wave, Colour] = {"rayleigh": "blue", "love": "orange"}
_SYMBOLS: dict[Wave, f.Symbol] = {"rayleigh": "circle", "love": "diamond"}

# Hundreds of points and dozens of curves overlap, so they are drawn small and faint.
_POINT_SIZE = 5
_POINT_OPACITY = 0.7
_CURVE_WIDTH = 0.8
_CURVE_OPACITY = 0.5


def _draw_residuals(project: Project, chosen: Chosen) -> f.Figure:
    layers: list[f.Layer] = [f.Rule("y", 0)]
    for wave, rows in _by_wave(chosen_residuals(project, chosen)):
        azimuth_deg = np.array([row.azimuth_deg for row in rows])
        residual_s = np.array([row.residual_s for row in rows])
        layers.append(_points(wave, rows, azimuth_deg, residual_s))
    return f.Figure(
        "Residuals",
        f.Axis("Azimuth of the remote station", "°", limits=(0, FULL_TURN_DEG)),
        f.Axis("Observed less predicted", "s"),
        layers,
        note="A station that is off at every period may have a clock error.",
    )


def _draw_dispersion(project: Project, chosen: Chosen) -> list[f.Figure]:
    residuals = chosen_residuals(project, chosen)
    if any(row.event_km_s is None for row in residuals):
        raise NotEnoughDataError("double differences measure phase; choose another method")
    velocities: list[f.Layer] = []
    differences: list[f.Layer] = [f.Rule("y", 0)]
    for wave, rows in _by_wave(residuals):
        period_s = np.array([row.period_s for row in rows])
        event_km_s = np.array([row.event_km_s for row in rows])
        noise_km_s = np.array([row.noise_km_s for row in rows])
        velocities.append(_stack_curves(wave, rows))
        velocities.append(_points(wave, rows, period_s, event_km_s))
        differences.append(_points(wave, rows, period_s, event_km_s - noise_km_s))
    title = "Group velocity of the event (points) and the stacks"
    return [
        f.Figure(title, f.PERIOD, f.Axis("Group velocity", "km/s"), velocities),
        f.Figure("Event less stacks", f.PERIOD, f.Axis("Difference", "km/s"), differences),
    ]


def _by_wave(residuals: Sequence[Residual]) -> Iterator[tuple[Wave, list[Residual]]]:
    """Each wave that was measured, with its rows."""
    for wave in _COLOURS:
        if rows := [row for row in residuals if row.wave == wave]:
            yield wave, rows


def _points(wave: Wave, rows: Sequence[Residual], x: Array, y: Array) -> f.Points:
    return f.Points(
        x,
        y,
        label=wave.title(),
        colour=_COLOURS[wave],
        symbol=_SYMBOLS[wave],
        size=_POINT_SIZE,
        text=[f"{row.station}, {row.period_s:.3g} s" for row in rows],
        opacity=_POINT_OPACITY,
    )


def _stack_curves(wave: Wave, rows: Sequence[Residual]) -> f.Line:
    """The stacks' dispersion curve to each station, as one line that NaN breaks between them."""
    period_s: list[float] = []
    noise_km_s: list[float | None] = []
    for station in sorted({row.station for row in rows}):
        curve = [row for row in rows if row.station == station]
        period_s += [*(row.period_s for row in curve), np.nan]
        noise_km_s += [*(row.noise_km_s for row in curve), np.nan]
    return f.Line(
        np.array(period_s),
        np.array(noise_km_s),
        label=f"{wave.title()}, stacks",
        colour=_COLOURS[wave],
        width=_CURVE_WIDTH,
        opacity=_CURVE_OPACITY,
    )


RESIDUALS_PLOT = Plot(
    "event-residuals", "An event's residuals against azimuth.", _draw_residuals, CHOICE
)
DISPERSION_PLOT = Plot(
    "event-dispersion", "An event's group velocities and the stacks'.", _draw_dispersion, CHOICE
)
