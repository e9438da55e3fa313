"""Daily source strength against the user's record of wind speed or wave height."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from noisemon.analyses.analysis import Remark
from noisemon.analyses.sources import common
from noisemon.analyses.sources.common import BAND, Reasons
from noisemon.analyses.sources.direction import DIRECTIONS
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.formats.weather import Weather, read_weather
from noisemon.science.sources.character import associate, means_between
from noisemon.store.project import Project
from noisemon.store.tables import Row, Table
from noisemon.times import DAY, floor_to, iso


class SourceWeatherRow(NamedTuple):
    variable: str
    wave: str
    period_min_s: float
    period_max_s: float
    correlation: float | None
    low: float | None
    high: float | None
    p_value: float | None
    days: int | None
    independent: float | None
    reason: str | None


SOURCE_WEATHER = Table(
    "source_weather",
    "The correlation of daily source strength with wind speed or wave height, with its 95% range.",
    SourceWeatherRow,
    key=("variable", "wave", "period_min_s", "period_max_s"),
)


def configured_weather(project: Project) -> Weather | None:
    path = project.settings.sources.weather_csv
    return read_weather(project.resolve(path)) if path else None


def run(project: Project, now_ns: int) -> None:
    if (weather := configured_weather(project)) is None:
        SOURCE_WEATHER.delete(project.results.db)
        raise NotEnoughDataError("sources.weather_csv names no record of wind or waves")
    rows = _compare(project, weather)
    common.replace_rows(project, SOURCE_WEATHER, rows)
    Reasons(row.get("reason", "") for row in rows).require(any("low" in row for row in rows))


def compare_with(project: Project, path: Path) -> list[Row]:
    """Rows like those of SOURCE_WEATHER, for any file. Nothing is stored."""
    return _compare(project, read_weather(path))


def _compare(project: Project, weather: Weather) -> list[Row]:
    where = """stack = 'day' and mean_strength is not null
        order by wave, period_min_s, period_max_s, end"""
    if not (days := DIRECTIONS.get(project.results.db, where)):
        raise NotEnoughDataError("no day has a source strength yet")
    rows = []
    for (wave, *band_s), group in groupby(days, lambda day: [day[n] for n in ("wave", *BAND)]):
        own = [day for day in group if day["end"] - day["start"] >= DAY // 2]
        start_ns, end_ns = (np.array([day[n] for day in own], np.int64) for n in ("start", "end"))
        strength = np.array([day["mean_strength"] for day in own])
        for variable, values in weather.series.items():
            daily = means_between(weather.time_ns, values, start_ns, end_ns)
            row = {"variable": variable, "wave": wave, "days": int(np.isfinite(daily).sum())}
            row |= dict(zip(BAND, band_s, strict=True))
            try:
                rows.append(row | vars(associate(strength, daily)))
            except NotEnoughDataError as error:
                rows.append(row | {"reason": str(error)})
    return rows


def check(project: Project) -> Iterator[Remark]:
    settings, band_s = (
        project.settings.sources,
        project.settings.profiles[project.settings.main_profile].band_s,
    )
    if settings.precursor_band_s and not common.overlap(settings.precursor_band_s, band_s):
        yield "warning", "sources.precursor_band_s is outside the main profile's band, and unused"
    try:
        if weather := configured_weather(project):
            first, last = (iso(floor_to(f(weather.time_ns), DAY))[:10] for f in (np.min, np.max))
            yield "ok", f"weather: {' and '.join(weather.series)} from {first} to {last}"
    except InputError as error:
        yield "FAILED", f"sources.weather_csv: {error}"
