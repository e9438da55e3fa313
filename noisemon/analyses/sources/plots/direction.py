"""Where the noise comes from: a rose, its history, and its strength beside the weather."""

from collections.abc import Iterator, Sequence

import numpy as np

from noisemon.analyses.sources.direction_tables import (
    DIRECTIONS,
    SOURCES,
    AzimuthStrength,
    NoiseDirection,
    StackKind,
)
from noisemon.analyses.sources.plots.choices import BAND, WAVE, band_label, chosen_rows
from noisemon.analyses.sources.weather import configured_weather
from noisemon.errors import NotEnoughDataError
from noisemon.formats.weather import Weather
from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.sources.direction import AZIMUTHS_DEG
from noisemon.science.sources.weather import means_between
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.tables import RowT, Table
from noisemon.times import DAY
from noisemon.views.figure import TIME, Axis, Bars, Figure, Image, Layer, Line, Points, Scale
from noisemon.views.parameters import END, PROFILE, START
from noisemon.views.plot import Chosen, Plot, span_of

_JOB = "source_direction"
_AZIMUTH_STEP_DEG = float(AZIMUTHS_DEG[1] - AZIMUTHS_DEG[0])
_COMPASS = {0.0: "N", 90.0: "E", 180.0: "S", 270.0: "W", 360.0: "N"}
_DAY_MARKER_SIZE = 4
"""Smaller than the usual marker, since a year has hundreds of them."""


def _draw_rose(project: Project, chosen: Chosen) -> Figure:
    is_total = col("stack").equals(StackKind.TOTAL)
    total = chosen_rows(project, chosen, DIRECTIONS, _JOB, is_total)[-1]
    if total.mean_strength is None:
        raise NotEnoughDataError(total.reason)
    curve = chosen_rows(project, chosen, SOURCES, _JOB, col("end").equals(total.end), is_total)
    verdict = total.reason or f"strongest from {total.azimuth_deg:.0f}° ± {total.sigma_deg:.0f}°"
    return Figure(
        f"Where the noise comes from, {band_label(total)}",
        Axis("Azimuth", "°"),
        Axis("Strength over its mean"),
        _rose_layers(curve, total.mean_strength),
        note=f"Total stack of {total.pairs} pairs: {verdict}.",
        shape="polar",
    )


def _rose_layers(curve: Sequence[AzimuthStrength], mean_strength: float) -> list[Layer]:
    # The first point comes again after a full turn, which closes the lines.
    closed = [*curve, curve[0]]
    azimuth_deg = np.array([*(row.azimuth_deg for row in curve), FULL_TURN_DEG], float)
    strength = np.array([row.strength for row in closed], float) / mean_strength
    sigma = np.array([row.sigma for row in closed], float) / mean_strength
    return [
        Bars(azimuth_deg[:-1], strength[:-1], _AZIMUTH_STEP_DEG, colour="sky"),
        Line(azimuth_deg, strength + sigma, colour="blue", dash="dot", width=1, label="one sigma"),
        Line(azimuth_deg, np.maximum(strength - sigma, 0), colour="blue", dash="dot", width=1),
    ]


def _chosen_days(project: Project, chosen: Chosen, table: Table[RowT]) -> list[RowT]:
    if chosen["profile"] != project.settings.main_profile:
        raise NotEnoughDataError("single days are followed in the main profile only")
    start_ns, end_ns = span_of(chosen)
    overlaps = (col("end") > start_ns) & (col("start") < end_ns)
    return chosen_rows(project, chosen, table, _JOB, col("stack").equals(StackKind.DAY), overlaps)


def _draw_history(project: Project, chosen: Chosen) -> Figure:
    strengths = _chosen_days(project, chosen, SOURCES)
    days = _chosen_days(project, chosen, DIRECTIONS)
    return Figure(
        f"Direction by day, {band_label(strengths[0])}",
        TIME,
        Axis("The noise comes from", limits=(0, FULL_TURN_DEG), ticks=_COMPASS),
        [_strength_image(strengths), _daily_peaks(days)],
        note="Red marks each day's strongest direction. Grey days have no result.",
    )


def _strength_image(strengths: Sequence[AzimuthStrength]) -> Image:
    """Azimuth against day, with a gap for each day that has no rows."""
    day = np.array([row.start // DAY for row in strengths])
    azimuth_index = np.searchsorted(AZIMUTHS_DEG, [row.azimuth_deg for row in strengths])
    image = np.full((len(AZIMUTHS_DEG), np.ptp(day) + 1), np.nan)
    image[azimuth_index, day - day.min()] = np.array([row.strength for row in strengths], float)
    edges_ns = np.arange(day.min(), day.max() + 2) * DAY
    return Image(edges_ns, AZIMUTHS_DEG, image, Scale("Strength"))


def _daily_peaks(days: Sequence[NoiseDirection]) -> Points:
    start_ns = np.array([day.start for day in days], float)
    noon_ns = start_ns // DAY * DAY + DAY / 2
    azimuth_deg = np.array([day.azimuth_deg for day in days], float)
    sigma_deg = np.array([day.sigma_deg for day in days], float)
    return Points(noon_ns, azimuth_deg, y_error=sigma_deg, colour="red", size=_DAY_MARKER_SIZE)


def _draw_strength(project: Project, chosen: Chosen) -> list[Figure]:
    days = _chosen_days(project, chosen, DIRECTIONS)
    if all(day.mean_strength is None for day in days):
        raise NotEnoughDataError(days[-1].reason)
    start_ns = np.array([day.start for day in days], float)
    end_ns = np.array([day.end for day in days], float)
    figures = [_strength_figure(days, (start_ns + end_ns) / 2, project.stacks().profile.whiten)]
    weather = configured_weather(project)
    if weather is not None:
        figures.extend(_weather_figures(weather, start_ns, end_ns))
    return figures


def _strength_figure(days: Sequence[NoiseDirection], middle_ns: Array, whitened: bool) -> Figure:
    strength = np.array([day.mean_strength for day in days], float)
    sigma = np.array([day.mean_sigma for day in days], float)
    layers = [
        Line(middle_ns, strength, colour="blue"),
        Points(middle_ns, strength, y_error=sigma, colour="blue", size=_DAY_MARKER_SIZE),
    ]
    caveat = "After whitening this is the coherent share of the noise, and not its power."
    title = f"Source strength by day, {band_label(days[0])}"
    return Figure(title, TIME, Axis("Mean strength"), layers, note=caveat if whitened else "")


def _weather_figures(weather: Weather, start_ns: Array, end_ns: Array) -> Iterator[Figure]:
    """Each variable's mean over the same spans as the strength was measured in."""
    middle_ns = (start_ns + end_ns) / 2
    for variable, values in weather.series.items():
        daily_mean = means_between(weather.time_ns, values, start_ns, end_ns)
        layers = [
            Line(middle_ns, daily_mean, colour="orange"),
            Points(middle_ns, daily_mean, colour="orange", size=_DAY_MARKER_SIZE),
        ]
        label = variable.replace("_", " ")
        yield Figure(f"Daily mean {label}", TIME, Axis(label.capitalize()), layers)


ROSE = Plot(
    "sources",
    "The strength of the noise by the azimuth that it comes from.",
    _draw_rose,
    [PROFILE, WAVE, BAND],
)
DAILY_DIRECTION = Plot(
    "source-history",
    "The direction of the noise on each day.",
    _draw_history,
    [PROFILE, WAVE, BAND, START, END],
)
DAILY_STRENGTH = Plot(
    "source-strength",
    "Daily source strength, with wind and waves.",
    _draw_strength,
    [PROFILE, WAVE, BAND, START, END],
)
