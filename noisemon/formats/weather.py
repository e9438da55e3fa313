"""A user's table of wind speed or wave height against time."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from noisemon.errors import InputError
from noisemon.formats.cells import Column, Holds
from noisemon.formats.tables import read_table
from noisemon.science.arrays import Array

_MAX_WIND_SPEED = 500
"""Above any real wind, be it in m/s, knots or km/h, and below a filler such as 999."""

_MAX_WAVE_HEIGHT_M = 50
"""Above any real sea, and below a filler such as 99."""

_FILLER_HINT = "leave the cell empty where there is no value"

_COLUMNS = (
    Column("time", Holds.TIME, ("date", "datetime", "timestamp", "time_utc", "day", "valid_time")),
    Column(
        "wind_speed",
        aliases=("wind", "wspd", "wind_m_s", "wind_speed_m_s", "wind_speed_kt", "wind_speed_km_h"),
        required=False,
        low=0,
        high=_MAX_WIND_SPEED,
        hint=_FILLER_HINT,
    ),
    Column(
        "wave_height",
        aliases=("hs", "hs_m", "hm0", "swh", "wvht", "wave_height_m", "significant_wave_height"),
        required=False,
        low=0,
        high=_MAX_WAVE_HEIGHT_M,
        hint=_FILLER_HINT,
    ),
)


class _WeatherRow(NamedTuple):
    line: int
    time: int
    wind_speed: float | None
    wave_height: float | None


@dataclass(frozen=True)
class Weather:
    """`series` maps wind_speed, wave_height or both to values by time, NaN where blank.

    The values are in the table's own units, and the times in the table's own order.
    """

    time_ns: Array
    series: dict[str, Array]


def read_weather(path: Path) -> Weather:
    """The table's series that have any value. Raises InputError if neither has."""
    rows = read_table(path, _COLUMNS, _WeatherRow)
    columns = {
        "wind_speed": np.array([row.wind_speed for row in rows], float),
        "wave_height": np.array([row.wave_height for row in rows], float),
    }
    series = {name: values for name, values in columns.items() if np.isfinite(values).any()}
    if not series:
        raise InputError(f"{path}: no values in a column wind_speed or wave_height")
    return Weather(np.array([row.time for row in rows], np.int64), series)
