"""Daily source strength against the user's record of wind speed or wave height."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from noisemon.analyses.analysis import Level, Remark
from noisemon.analyses.sources.direction_tables import DIRECTIONS, StackKind
from noisemon.analyses.sources.gathers import Wave
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.formats.weather import Weather, read_weather
from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.sources.weather import correlate_days, means_between
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.tables import Table, Time
from noisemon.times import HOUR, to_datetime

MIN_DAY_NS = 12 * HOUR
"""A first or last day counts if it is this long. A shorter one would be noisier than the rest."""


class WeatherCorrelation(NamedTuple):
    """How one wave's strength in one band follows one variable. If that is unknown, a `reason`."""

    variable: str
    wave: Wave
    period_min_s: float
    period_max_s: float
    correlation: float | None = None
    low: float | None = None
    """With `high`, the 95% range of the correlation."""
    high: float | None = None
    p_value: float | None = None
    days: int = 0
    """Those that have both a strength and some weather."""
    independent: float | None = None
    """The number of independent days that they are worth."""
    reason: str | None = None


SOURCE_WEATHER = Table(
    "source_weather",
    "The correlation of daily source strength with wind speed or wave height, with its 95% range.",
    WeatherCorrelation,
    key=("variable", "wave", "period_min_s", "period_max_s"),
)


class _DayStrength(NamedTuple):
    """Part of a day's row in DIRECTIONS, where the strength is known."""

    wave: Wave
    period_min_s: float
    period_max_s: float
    start: Time
    end: Time
    mean_strength: float


def configured_weather(project: Project) -> Weather | None:
    """The record that `sources.weather_csv` names, if it names one."""
    path = project.settings.sources.weather_csv
    return read_weather(project.resolve(path)) if path else None


def correlate_weather(project: Project, now_ns: int) -> None:
    """Replace the correlations with the configured record, or delete them if there is none."""
    weather = configured_weather(project)
    if weather is None:
        project.table(SOURCE_WEATHER).delete()
        raise NotEnoughDataError("sources.weather_csv names no record of wind or waves")
    rows = compare_with(project, weather)
    project.table(SOURCE_WEATHER).replace_with(rows)
    if rows and all(row.reason for row in rows):
        raise NotEnoughDataError(rows[0].reason)


def compare_with(project: Project, weather: Weather) -> list[WeatherCorrelation]:
    """The correlation of each wave and band with each variable of a record. Nothing is stored."""
    measured = project.table(DIRECTIONS).where(col("mean_strength").is_known(), stack=StackKind.DAY)
    days = measured.order_by("wave", "period_min_s", "period_max_s", "end").parts(_DayStrength)
    if not days:
        raise NotEnoughDataError("no day has a source strength yet")
    rows: list[WeatherCorrelation] = []
    for (wave, band_s), series in groupby(days, _wave_and_band):
        rows.extend(_correlations(wave, band_s, series, weather))
    return rows


def _wave_and_band(day: _DayStrength) -> tuple[Wave, Band]:
    return day.wave, (day.period_min_s, day.period_max_s)


def _correlations(
    wave: Wave, band_s: Band, series: Iterable[_DayStrength], weather: Weather
) -> Iterator[WeatherCorrelation]:
    days = [day for day in series if day.end - day.start >= MIN_DAY_NS]
    start_ns = np.array([day.start for day in days], np.int64)
    end_ns = np.array([day.end for day in days], np.int64)
    strength = np.array([day.mean_strength for day in days])
    for variable, values in weather.series.items():
        daily_mean = means_between(weather.time_ns, values, start_ns, end_ns)
        blank = WeatherCorrelation(
            variable=variable,
            wave=wave,
            period_min_s=band_s[0],
            period_max_s=band_s[1],
            days=int(np.isfinite(daily_mean).sum()),
        )
        yield _with_correlation(blank, strength, daily_mean)


def _with_correlation(
    blank: WeatherCorrelation, strength: Array, daily_mean: Array
) -> WeatherCorrelation:
    try:
        found = correlate_days(strength, daily_mean)
    except NotEnoughDataError as error:
        return blank._replace(reason=str(error))
    return blank._replace(
        correlation=found.correlation,
        low=found.low,
        high=found.high,
        p_value=found.p_value,
        independent=found.independent,
    )


def check_weather(project: Project) -> Iterator[Remark]:
    """Say what the configured record holds, or why it cannot be read."""
    try:
        weather = configured_weather(project)
    except InputError as error:
        yield Remark(Level.FAILED, f"sources.weather_csv: {error}")
        return
    if weather is not None:
        variables = " and ".join(weather.series)
        first_day = to_datetime(weather.time_ns.min()).date()
        last_day = to_datetime(weather.time_ns.max()).date()
        yield Remark(Level.OK, f"weather: {variables} from {first_day} to {last_day}")
