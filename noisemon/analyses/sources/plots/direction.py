"""Where the noise comes from: a rose, its history, a map, and its strength beside the weather."""

import numpy as np

from noisemon.analyses.sources.direction import DIRECTIONS, SOURCES
from noisemon.analyses.sources.maps import SOURCE_MAPS
from noisemon.analyses.sources.plots.common import (
    BAND,
    WAVE,
    band_label,
    columns,
    near,
    station_points,
    stored,
)
from noisemon.analyses.sources.weather import configured_weather
from noisemon.errors import NotEnoughDataError
from noisemon.science.sources.character import means_between
from noisemon.science.sources.direction import AZIMUTHS_DEG
from noisemon.store.project import Project
from noisemon.store.tables import Row, Table
from noisemon.times import DAY
from noisemon.views.figure import (
    LATITUDE,
    LONGITUDE,
    TIME,
    Axis,
    Bars,
    Figure,
    Image,
    Layer,
    Line,
    Points,
    Scale,
)
from noisemon.views.parameters import END, PROFILE, START
from noisemon.views.plot import Chosen, Plot, span_of

_JOB = "source_direction"
_STEP_DEG = float(AZIMUTHS_DEG[1])
_COMPASS = {0.0: "N", 90.0: "E", 180.0: "S", 270.0: "W", 360.0: "N"}


def _rose(project: Project, chosen: Chosen) -> Figure:
    found = stored(project, chosen, DIRECTIONS, _JOB, "stack = 'total'")[-1]
    if found["mean_strength"] is None:
        raise NotEnoughDataError(found["reason"])
    rows = stored(project, chosen, SOURCES, _JOB, "end = ? and stack = 'total'", found["end"])
    azimuth, strength, sigma = columns([*rows, rows[0]], "azimuth_deg", "strength", "sigma")
    azimuth[-1], strength, sigma = 360, *(x / found["mean_strength"] for x in (strength, sigma))
    layers = [
        Bars(azimuth[:-1], strength[:-1], _STEP_DEG, colour="sky"),
        Line(azimuth, strength + sigma, colour="blue", dash="dot", width=1, label="one sigma"),
        Line(azimuth, np.maximum(strength - sigma, 0), colour="blue", dash="dot", width=1),
    ]
    verdict = found["reason"] or "strongest from {azimuth_deg:.0f}° ± {sigma_deg:.0f}°".format(
        **found
    )
    return Figure(
        f"Where the noise comes from, {band_label(found)}",
        Axis("Azimuth", "°"),
        Axis("Strength over its mean"),
        layers,
        note=f"Total stack of {found['pairs']} pairs: {verdict}.",
        shape="polar",
    )


def _days(project: Project, chosen: Chosen, table: Table) -> list[Row]:
    if chosen["profile"] != project.settings.main_profile:
        raise NotEnoughDataError("single days are followed in the main profile only")
    where = "stack = 'day' and end > ? and start < ?"
    return stored(project, chosen, table, _JOB, where, *span_of(chosen))


def _history(project: Project, chosen: Chosen) -> Figure:
    rows, peaks = _days(project, chosen, SOURCES), _days(project, chosen, DIRECTIONS)
    azimuth, strength = columns(rows, "azimuth_deg", "strength")
    day = np.array([row["start"] // DAY for row in rows])
    image = np.full((len(AZIMUTHS_DEG), np.ptp(day) + 1), np.nan)
    image[np.searchsorted(AZIMUTHS_DEG, azimuth), day - day.min()] = strength
    edges_ns = np.arange(day.min(), day.max() + 2) * DAY
    start, peak, sigma = columns(peaks, "start", "azimuth_deg", "sigma_deg")
    layers = [
        Image(edges_ns, AZIMUTHS_DEG, image, Scale("Strength")),
        Points(start // DAY * DAY + DAY / 2, peak, y_error=sigma, colour="red", size=4),
    ]
    return Figure(
        f"Direction by day, {band_label(rows[0])}",
        TIME,
        Axis("The noise comes from", limits=(0, 360), ticks=_COMPASS),
        layers,
        note="Red marks each day's strongest direction. Grey days have no result.",
    )


def _strength(project: Project, chosen: Chosen) -> list[Figure]:
    rows = _days(project, chosen, DIRECTIONS)
    start, end, strength, sigma = columns(rows, "start", "end", "mean_strength", "mean_sigma")
    if np.isnan(strength).all():
        raise NotEnoughDataError(rows[-1]["reason"])
    middle = (start + end) / 2
    layers: list[Layer] = [
        Line(middle, strength, colour="blue"),
        Points(middle, strength, y_error=sigma, colour="blue", size=4),
    ]
    note = "After whitening this is the coherent share of the noise, and not its power."
    title = f"Source strength by day, {band_label(rows[0])}"
    whitened = project.stacks().profile.whiten
    figures = [Figure(title, TIME, Axis("Mean strength"), layers, note=note * whitened)]
    if weather := configured_weather(project):
        for name, values in weather.series.items():
            daily, label = (
                means_between(weather.time_ns, values, start, end),
                name.replace("_", " "),
            )
            layers = [
                Line(middle, daily, colour="orange"),
                Points(middle, daily, colour="orange", size=4),
            ]
            figures.append(Figure(f"Daily mean {label}", TIME, Axis(label.capitalize()), layers))
    return figures


def _map(project: Project, chosen: Chosen) -> Figure:
    rows = stored(project, chosen, SOURCE_MAPS, "source_maps")
    lat, lon, strength, peak = columns(rows, "lat", "lon", "strength", "peak")
    centre = float(np.angle(np.exp(1j * np.radians(lon)).sum(), deg=True))
    lon = near(lon, centre)
    (y, row), (x, column) = (np.unique(each, return_inverse=True) for each in (lat, lon))
    image = np.full((len(y), len(x)), np.nan)
    image[row, column] = strength
    layers = [
        Image(x, y, image, Scale("Strength over the mean", colours="diverging", centre=1)),
        station_points(project, centre),
        Points(lon[peak > 0], lat[peak > 0], label="peak", colour="yellow", symbol="star", size=13),
    ]
    return Figure(
        f"{chosen['wave'].capitalize()}-wave sources, {band_label(rows[0])}",
        LONGITUDE,
        LATITUDE,
        layers,
        note=f"Migrated at {rows[0]['velocity_km_s']:.2f} km/s. Distant sources show as streaks.",
        shape="map",
    )


_MENUS = PROFILE, WAVE, BAND
PLOTS = (
    Plot("sources", "The strength of the noise by the azimuth that it comes from.", _rose, _MENUS),
    Plot(
        "source-history", "The direction of the noise on each day.", _history, (*_MENUS, START, END)
    ),
    Plot(
        "source-strength",
        "Daily source strength, with wind and waves.",
        _strength,
        (*_MENUS, START, END),
    ),
    Plot("source-map", "The sources, by migration of envelopes.", _map, _MENUS),
)
