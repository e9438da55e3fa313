"""What has changed in the maps since last month."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.analyses.maps.rows import VELOCITY_DECIMALS
from noisemon.analyses.maps.versions import MONTH, Version, load_version, mapped_times, versions_at
from noisemon.formats.paths import MapKey
from noisemon.science.arrays import Array
from noisemon.science.raster import Raster
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.tables import Time


class CellChange(NamedTuple):
    """A cell's velocity less that in the version of `since`. A positive change is faster."""

    wave: str
    kind: str
    period_s: float
    since: Time
    lat: float
    lon: float
    change_km_s: float
    sigma_km_s: float


def last_month(project: Project, key: MapKey) -> int | None:
    """The time of the version that was in force 30 days ago, or else of the oldest.

    It is None while the map has only one version.
    """
    times_ns = mapped_times(project, key)
    if len(times_ns) < 2:
        return None
    now_ns = max(project.results.through_ns or 0, times_ns[-1])
    old_enough_ns = [time_ns for time_ns in times_ns if time_ns <= now_ns - MONTH]
    return max(old_enough_ns, default=times_ns[0])


def change_km_s(now: Version, then: Version) -> Array:
    """For each of the newer map's cells. NaN unless both resolve it. The grids may differ."""
    old = then.map
    new = now.map
    raster = Raster.around(old.lat, old.lon, old.cell_deg)
    old_image = raster.image(old.lat, old.lon, np.where(old.resolved, old.velocity_km_s, np.nan))
    before_km_s = old_image[raster.nearest_cell(new.lat, new.lon)]
    return np.where(new.resolved, new.velocity_km_s - before_km_s, np.nan)


def _all_changes(project: Project) -> Iterator[CellChange]:
    for key, summary in versions_at(project).items():
        then_ns = last_month(project, key) if summary.has_map else None
        if then_ns is not None:
            now = load_version(project, key, summary.time)
            yield from _cell_changes(key, now, load_version(project, key, then_ns))


def _cell_changes(key: MapKey, now: Version, then: Version) -> Iterator[CellChange]:
    changes_km_s = change_km_s(now, then).round(VELOCITY_DECIMALS)
    for cell in np.flatnonzero(np.isfinite(changes_km_s)):
        yield CellChange(
            *key,
            since=then.time_ns,
            lat=now.map.lat[cell],
            lon=now.map.lon[cell],
            change_km_s=changes_km_s[cell],
            sigma_km_s=now.map.sigma_km_s[cell],
        )


MAP_CHANGES = ComputedTable(
    "map_changes",
    "The current maps less those of a month ago, or the oldest. Sigma is that of the current map.",
    CellChange,
    key=("wave", "kind", "period_s", "lat", "lon"),
    compute=_all_changes,
)
