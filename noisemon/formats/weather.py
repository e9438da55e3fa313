"""A user's table of wind speed or wave height against time."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noisemon.errors import InputError
from noisemon.formats.tables import Column, read_table
from noisemon.science.arrays import Array

_TIME = Column("time", "time", ("date", "datetime", "timestamp", "time_utc", "day", "valid_time"))
_MISSING = "leave the cell empty where there is no value"
_VARIABLES = (
    Column(
        "wind_speed",
        aliases=("wind", "wspd", "wind_m_s", "wind_speed_m_s", "wind_speed_kt", "wind_speed_km_h"),
        required=False,
        low=0,
        high=500,
        hint=_MISSING,
    ),
    Column(
        "wave_height",
        aliases=("hs", "hs_m", "hm0", "swh", "wvht", "wave_height_m", "significant_wave_height"),
        required=False,
        low=0,
        high=50,
        hint=_MISSING,
    ),
)


@dataclass(frozen=True)
class Weather:
    """`series` maps wind_speed, wave_height or both to values by time, NaN where blank."""

    time_ns: Array
    series: dict[str, Array]


def read_weather(path: Path) -> Weather:
    rows = read_table(path, (_TIME, *_VARIABLES))
    series = {each.name: np.array([row[each.name] for row in rows], float) for each in _VARIABLES}
    series = {name: values for name, values in series.items() if np.isfinite(values).any()}
    if not series:
        raise InputError(f"{path}: no values in a column wind_speed or wave_height")
    return Weather(np.array([row["time"] for row in rows], np.int64), series)
