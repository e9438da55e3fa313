"""PATHS.csv, of velocities between pairs of points, and MAPS.csv, of velocities at points."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from noisemon.errors import InputError
from noisemon.formats.tables import Column, read_table
from noisemon.science.arrays import Array

WAVES, KINDS = ("rayleigh", "love"), ("phase", "group")
_IN_KM_S = "it looks like m/s, so give it in km/s"
_FASTEST_KM_S = 15


class MapKey(NamedTuple):
    """What a map is of."""

    wave: str
    kind: str
    period_s: float

    def __str__(self) -> str:
        return f"{self.wave.capitalize()} {self.kind} velocity at {self.period_s:g} s"


def _place(suffix: str, *others: str) -> tuple[Column, Column]:
    def names(*words: str) -> tuple[str, ...]:
        return tuple(word + end for word in words for end in (suffix, *others))

    swapped = "are latitude and longitude swapped?"
    return (
        Column(f"lat{suffix}", aliases=names("lat", "latitude"), low=-90, high=90, hint=swapped),
        Column(f"lon{suffix}", aliases=names("lon", "longitude"), low=-360, high=360),
    )


_MEASURED = (
    Column("period_s", aliases=("period",)),
    Column("velocity_km_s", aliases=("velocity",), may_be_blank=True),
    Column("sigma_km_s", aliases=("sigma", "error_km_s", "std_km_s"), required=False, low=0),
)
_LABELS = Column("wave", "text", required=False), Column("kind", "text", required=False)


def read_paths(path: Path, wave: str = "rayleigh", kind: str = "phase") -> dict[MapKey, Array]:
    """Rows of lat_a, lon_a, lat_b, lon_b, velocity and sigma, (6, paths), for each map.

    `wave` and `kind` stand in for columns of those names. Rows without a velocity are skipped,
    and a sigma that is blank or 0 becomes NaN.
    """
    return _read(path, (*_place("_a", "1"), *_place("_b", "2")), wave, kind)


def read_maps(path: Path, wave: str = "rayleigh", kind: str = "phase") -> dict[MapKey, Array]:
    """Rows of lat, lon, velocity and sigma, (4, cells), for each map. Otherwise as `read_paths`."""
    return _read(path, _place(""), wave, kind)


def _read(path: Path, places: tuple[Column, ...], wave: str, kind: str) -> dict[MapKey, Array]:
    rows = read_table(path, (*places, *_MEASURED, *_LABELS))
    rows = [row for row in rows if row["velocity_km_s"] is not None]
    if not rows:
        raise InputError(f"{path}: no row has a velocity_km_s")
    table = np.array([[row[c.name] for row in rows] for c in (*places, *_MEASURED)], float)
    period_s, velocity, sigma = table[-3:]
    waves = np.array([(row["wave"] or wave).lower() for row in rows])
    kinds = np.array([(row["kind"] or kind).lower() for row in rows])
    for name, wrong, why in (
        ("period_s", period_s <= 0, "is not positive"),
        ("velocity_km_s", velocity <= 0, "is not positive"),
        ("velocity_km_s", velocity > _FASTEST_KM_S, f"is too fast; {_IN_KM_S}"),
        ("sigma_km_s", sigma > velocity, f"exceeds the velocity; {_IN_KM_S}"),
        ("wave", ~np.isin(waves, WAVES), "is neither rayleigh nor love"),
        ("kind", ~np.isin(kinds, KINDS), "is neither phase nor group"),
    ):
        if wrong.any():
            row = rows[int(np.argmax(wrong))]
            raise InputError(f"{path}, line {row.line}, column {name}: {row[name]} {why}")
    sigma[sigma == 0] = np.nan
    values = np.delete(table, -3, axis=0)
    groups: dict[MapKey, list[int]] = {}
    for k, key in enumerate(map(MapKey, waves.tolist(), kinds.tolist(), period_s.tolist())):
        groups.setdefault(key, []).append(k)
    return {key: values[:, groups[key]] for key in sorted(groups)}
