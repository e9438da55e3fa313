"""What has changed in the maps since last month."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.analyses.maps.tables import (
    MONTH,
    Version,
    history,
    load_version,
    versions_at,
)
from noisemon.formats.paths import MapKey
from noisemon.science.arrays import Array
from noisemon.science.raster import Raster
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.tables import Row, Time


def last_month(project: Project, key: MapKey) -> int | None:
    """The time of the version that was in force 30 days ago, or else of the oldest before now."""
    times = history(project.results.db, key)
    if len(times) < 2:
        return None
    then_ns = max(project.results.through_ns or 0, times[-1]) - MONTH
    return max((time for time in times if time <= then_ns), default=times[0])


def change_km_s(now: Version, then: Version) -> Array:
    """For each of the newer map's cells. NaN unless both resolve it. The grids may differ."""
    old, new = then.map, now.map
    raster = Raster.around(old.lat, old.lon, old.cell_deg)
    before = raster.image(old.lat, old.lon, np.where(old.resolved, old.velocity_km_s, np.nan))
    return np.where(
        new.resolved, new.velocity_km_s - before[raster.nearest_cell(new.lat, new.lon)], np.nan
    )


def _changes(project: Project) -> Iterator[Row]:
    db = project.results.db
    for key, row in versions_at(db).items():
        if row["reason"] is None and (then_ns := last_month(project, key)) is not None:
            now = load_version(db, key, row["time"])
            change = change_km_s(now, load_version(db, key, then_ns))
            for k in np.flatnonzero(np.isfinite(change)):
                values = now.map.lat[k], now.map.lon[k], change[k].round(6), now.map.sigma_km_s[k]
                yield dict(zip(MAP_CHANGES.columns, (*key, then_ns, *values), strict=True))


class MapChangeRow(NamedTuple):
    wave: str
    kind: str
    period_s: float
    since: Time | None
    lat: float
    lon: float
    change_km_s: float | None
    sigma_km_s: float | None


MAP_CHANGES = ComputedTable(
    "map_changes",
    "The current maps less those of a month ago, or the oldest. Sigma is that of the current map.",
    MapChangeRow,
    key=("wave", "kind", "period_s", "lat", "lon"),
    compute=_changes,
)
