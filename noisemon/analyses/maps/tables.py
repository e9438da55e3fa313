"""The current maps, and every kept version with the paths that it was made from."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import MapKey
from noisemon.science.arrays import Array
from noisemon.store.catalogue import Catalogue
from noisemon.store.records import pack, unpack
from noisemon.store.tables import Row, Table, Time
from noisemon.times import DAY, LATEST

if TYPE_CHECKING:
    from noisemon.science.tomography import VelocityMap

MONTH = 30 * DAY
KEY_COLUMNS: dict[str, type] = {"wave": str, "kind": str, "period_s": float}
_OF_KEY = "wave = ? and kind = ? and period_s = ?"
_CELL_COLUMNS = "lat", "lon", "velocity_km_s", "sigma_km_s", "resolution_km"
_FIGURES = (
    "variance_explained",
    "held_out_explained",
    "reference_km_s",
    "error_km_s",
    "cell_deg",
    "smoothing_km",
    "smoothing_weight",
    "checker_km",
    "checker_correlation",
)


class MapRow(NamedTuple):
    wave: str
    kind: str
    period_s: float
    lat: float
    lon: float
    velocity_km_s: float | None
    sigma_km_s: float | None
    resolution_km: float | None
    paths: int | None


MAPS = Table(
    "maps",
    "The current velocity maps, a row for each resolved cell.",
    MapRow,
    key=("wave", "kind", "period_s", "lat", "lon"),
)


class MapVersionRow(NamedTuple):
    wave: str
    kind: str
    period_s: float
    time: Time
    paths: int | None
    outliers: int | None
    cells: int | None
    resolution_km: float | None
    variance_explained: float | None
    held_out_explained: float | None
    reference_km_s: float | None
    error_km_s: float | None
    cell_deg: float | None
    smoothing_km: float | None
    smoothing_weight: float | None
    checker_km: float | None
    checker_correlation: float | None
    kernel: str | None
    inputs: str | None
    reason: str | None


MAP_VERSIONS = Table(
    "map_versions",
    "Each kept version of each map, with its fit and checkerboard test, or why there is no map.",
    MapVersionRow,
    key=("wave", "kind", "period_s", "time"),
    span=("time", "time"),
)


class MapContentRow(NamedTuple):
    wave: str
    kind: str
    period_s: float
    time: Time
    content: bytes | None


MAP_CONTENTS = Table(
    "map_contents",
    "The arrays of each version.",
    MapContentRow,
    key=("wave", "kind", "period_s", "time"),
    public=False,
)


@dataclass(frozen=True)
class Version:
    """`inputs` is (6, paths), with the columns of `Paths`."""

    time_ns: int
    inputs: Array
    map: "VelocityMap"


def map_rows(key: MapKey, found: "VelocityMap") -> list[Row]:
    """Rows of the `maps` table."""
    columns = [found.lat, found.lon, found.velocity_km_s.round(6), found.sigma_km_s.round(6)]
    columns += [found.resolution_km.round(4), found.paths]
    cells = zip(*(column[found.resolved].tolist() for column in columns), strict=True)
    return [dict(zip(MAPS.columns, (*key, *cell), strict=True)) for cell in cells]


def summary(key: MapKey, paths: int, found: "VelocityMap | str") -> Row:
    """A row of `map_versions`, for a map or for the reason why there is none."""
    row: Row = key._asdict() | {"paths": paths}
    if isinstance(found, str):
        return row | {"reason": found}
    row |= {name: getattr(found, name) for name in (*_FIGURES, "kernel")}
    row |= {"outliers": int(np.sum(~found.used)), "cells": int(found.resolved.sum())}
    return row | {"resolution_km": float(np.median(found.resolution_km[found.resolved]))}


def versions_at(db: Catalogue, time_ns: int = LATEST) -> dict[MapKey, Row]:
    """The row of each map's version that was in force."""
    rows = MAP_VERSIONS.get(db, "time <= ? order by wave, kind, period_s, time", time_ns)
    return {MapKey(row["wave"], row["kind"], row["period_s"]): row for row in rows}


def history(db: Catalogue, key: MapKey) -> list[int]:
    """The times of the versions that have a map, oldest first."""
    rows = MAP_VERSIONS.get(db, f"{_OF_KEY} and reason is null order by time", *key)
    return [row["time"] for row in rows]


def load_version(db: Catalogue, key: MapKey, time_ns: int) -> Version:
    from noisemon.science.tomography import VelocityMap

    rows = MAP_CONTENTS.get(db, f"{_OF_KEY} and time = ?", *key, time_ns)
    if not rows:
        raise NotEnoughDataError(f"that version of the map of {key} is no longer kept")
    fields = unpack(rows[0]["content"])
    return Version(time_ns, fields.pop("inputs"), VelocityMap(**fields))


def save_version(
    db: Catalogue, key: MapKey, time_ns: int, inputs: Array, digest: str, found: "VelocityMap | str"
) -> None:
    """It becomes the current map, in one transaction."""
    row = summary(key, inputs.shape[1], found) | {"time": time_ns, "inputs": digest}
    with db.writing():
        MAP_VERSIONS.put(db, [row])
        MAPS.delete(db, _OF_KEY, *key)
        MAP_CONTENTS.delete(db, f"{_OF_KEY} and time = ?", *key, time_ns)
        if not isinstance(found, str):
            MAPS.put_tuples(db, [list(cell.values()) for cell in map_rows(key, found)])
            MAP_CONTENTS.put_tuples(db, [(*key, time_ns, pack(vars(found) | {"inputs": inputs}))])


def thin_versions(db: Catalogue, key: MapKey, now_ns: int, keep_months: int) -> None:
    """Keep the last version of each day for a week, of each week for two months, then monthly."""
    times = [row["time"] for row in MAP_VERSIONS.get(db, f"{_OF_KEY} order by time", *key)]
    kept = set(times[-1:])
    for step, reach in ((DAY, 7 * DAY), (7 * DAY, 2 * MONTH), (MONTH, keep_months * MONTH)):
        kept |= set({time // step: time for time in times if now_ns - time <= reach}.values())
    with db.writing():
        for time in set(times) - kept:
            for table in (MAP_VERSIONS, MAP_CONTENTS):
                table.delete(db, f"{_OF_KEY} and time = ?", *key, time)
