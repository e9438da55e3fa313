"""PATHS.csv, of velocities between pairs of points, and MAPS.csv, of velocities at points."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from noisemon.errors import InputError
from noisemon.formats.cells import Column, Holds
from noisemon.formats.coordinates import MAX_LATITUDE_DEG, MAX_LONGITUDE_DEG
from noisemon.formats.tables import read_table
from noisemon.science.arrays import Array

WAVES = ("rayleigh", "love")
KINDS = ("phase", "group")

MAX_VELOCITY_KM_S = 15
"""No seismic wave in the Earth is this fast, so a larger number must be in m/s."""

SIGMA_COLUMN = Column(
    "sigma_km_s", aliases=("sigma", "error_km_s", "std_km_s"), required=False, low=0
)
"""A velocity's standard error, as every table of velocities may give it."""

_MEASUREMENT_COLUMNS = (
    Column("period_s", aliases=("period",)),
    Column("velocity_km_s", aliases=("velocity",), may_be_blank=True),
    SIGMA_COLUMN,
    Column("wave", Holds.TEXT, required=False),
    Column("kind", Holds.TEXT, required=False),
)


class MapKey(NamedTuple):
    """What a map is of: one of WAVES, one of KINDS, and a period."""

    wave: str
    kind: str
    period_s: float

    def __str__(self) -> str:
        return f"{self.wave.capitalize()} {self.kind} velocity at {self.period_s:g} s"


@dataclass(frozen=True)
class _Measurement:
    """What the rows of both tables hold."""

    line: int
    period_s: float
    velocity_km_s: float | None
    sigma_km_s: float | None
    wave: str | None
    kind: str | None

    def map_key(self, default_wave: str, default_kind: str) -> MapKey:
        """The map to which the row belongs."""
        wave = self.wave or default_wave
        kind = self.kind or default_kind
        return MapKey(wave.lower(), kind.lower(), self.period_s)


@dataclass(frozen=True)
class _PathRow(_Measurement):
    lat_a: float
    lon_a: float
    lat_b: float
    lon_b: float


@dataclass(frozen=True)
class _CellRow(_Measurement):
    lat: float
    lon: float


def read_paths(path: Path, wave: str = "rayleigh", kind: str = "phase") -> dict[MapKey, Array]:
    """Rows of lat_a, lon_a, lat_b, lon_b, velocity and sigma, (6, paths), for each map.

    Coordinates are in degrees, and the rest in km/s. `wave` and `kind` stand in for columns of
    those names. Rows without a velocity are skipped, and a sigma that is blank or 0 becomes NaN.
    """
    place_columns = (*_place_columns("_a", "1"), *_place_columns("_b", "2"))
    return _read_by_map(path, place_columns, _PathRow, wave, kind)


def read_maps(path: Path, wave: str = "rayleigh", kind: str = "phase") -> dict[MapKey, Array]:
    """Rows of lat, lon, velocity and sigma, (4, cells), for each map. Otherwise as `read_paths`."""
    return _read_by_map(path, _place_columns(""), _CellRow, wave, kind)


def _place_columns(suffix: str, *other_suffixes: str) -> tuple[Column, Column]:
    """A latitude and a longitude, named with `suffix`. Headings may end in the others as well."""
    endings = (suffix, *other_suffixes)
    latitude = Column(
        f"lat{suffix}",
        aliases=tuple(word + ending for word in ("lat", "latitude") for ending in endings),
        low=-MAX_LATITUDE_DEG,
        high=MAX_LATITUDE_DEG,
        hint="are latitude and longitude swapped?",
    )
    longitude = Column(
        f"lon{suffix}",
        aliases=tuple(word + ending for word in ("lon", "longitude") for ending in endings),
        low=-MAX_LONGITUDE_DEG,
        high=MAX_LONGITUDE_DEG,
    )
    return latitude, longitude


def _read_by_map(
    path: Path, place_columns: Sequence[Column], row_type: type[_Measurement], wave: str, kind: str
) -> dict[MapKey, Array]:
    rows = read_table(path, (*place_columns, *_MEASUREMENT_COLUMNS), row_type)
    rows = [row for row in rows if row.velocity_km_s is not None]
    if not rows:
        raise InputError(f"{path}: no row has a velocity_km_s")
    keys = [row.map_key(wave, kind) for row in rows]
    _check_rows(path, rows, keys)

    coordinates = [_numbers(rows, column.name) for column in place_columns]
    sigma_km_s = _numbers(rows, "sigma_km_s")
    sigma_km_s[sigma_km_s == 0] = np.nan
    values = np.array([*coordinates, _numbers(rows, "velocity_km_s"), sigma_km_s])

    row_numbers: dict[MapKey, list[int]] = {}
    for number, key in enumerate(keys):
        row_numbers.setdefault(key, []).append(number)
    return {key: values[:, row_numbers[key]] for key in sorted(row_numbers)}


def _numbers(rows: Sequence[_Measurement], column_name: str) -> Array:
    """One column, with NaN for blanks."""
    return np.array([getattr(row, column_name) for row in rows], float)


def _check_rows(path: Path, rows: Sequence[_Measurement], keys: Sequence[MapKey]) -> None:
    """Raise InputError at the first row that fails the first failing check."""

    def refuse(wrong: Array, column_name: str, complaint: str) -> None:
        if wrong.any():
            row = rows[int(np.argmax(wrong))]
            value = getattr(row, column_name)
            raise InputError(f"{path}, line {row.line}, column {column_name}: {value} {complaint}")

    velocity_km_s = _numbers(rows, "velocity_km_s")
    sigma_km_s = _numbers(rows, "sigma_km_s")
    units_hint = "it looks like m/s, so give it in km/s"
    refuse(_numbers(rows, "period_s") <= 0, "period_s", "is not positive")
    refuse(velocity_km_s <= 0, "velocity_km_s", "is not positive")
    refuse(velocity_km_s > MAX_VELOCITY_KM_S, "velocity_km_s", f"is too fast; {units_hint}")
    refuse(sigma_km_s > velocity_km_s, "sigma_km_s", f"exceeds the velocity; {units_hint}")
    refuse(~np.isin([key.wave for key in keys], WAVES), "wave", "is neither rayleigh nor love")
    refuse(~np.isin([key.kind for key in keys], KINDS), "kind", "is neither phase nor group")
