"""Maps of the sources of Rayleigh and Love waves, from the total stacks."""

from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources import common
from noisemon.analyses.sources.common import Reasons
from noisemon.science.sources.migration import SourceMap, grid_around, migrate
from noisemon.store.project import Project
from noisemon.store.tables import Row, Table


class SourceMapRow(NamedTuple):
    profile: str
    wave: str
    period_min_s: float
    period_max_s: float
    lat: float
    lon: float
    strength: float | None
    sigma: float | None
    cell_km: float | None
    velocity_km_s: float | None
    peak: bool | None


SOURCE_MAPS = Table(
    "source_maps",
    "The migrated strength of the sources in each cell, relative to the mean of the map.",
    SourceMapRow,
    key=("profile", "wave", "period_min_s", "period_max_s", "lat", "lon"),
)


def run(project: Project, now_ns: int) -> None:
    settings, rows, reasons = project.settings.sources, list[Row](), Reasons()
    for stacks in common.all_stacks(project):
        for wave in common.waves_of(stacks):
            with reasons:
                gather = common.total_of(stacks, wave).gather
                for band_s in stacks.lag_windows.bands_s:
                    with reasons:
                        envelopes = gather.envelopes(band_s)
                        grid = grid_around(envelopes, settings.map_margin_km, settings.map_cell_km)
                        about = {"profile": stacks.name, "wave": wave} | common.band_row(band_s)
                        rows += _cells(migrate(envelopes, grid), about)
    common.replace_rows(project, SOURCE_MAPS, rows)
    reasons.require(rows)


def _cells(found: SourceMap, about: Row) -> list[Row]:
    lat, lon = np.meshgrid(found.grid.lat, found.grid.lon, indexing="ij")
    peak = (lat == found.peak[0]) & (lon == found.peak[1])
    columns = {
        "lat": lat,
        "lon": (lon + 180) % 360 - 180,
        "strength": found.strength,
        "sigma": found.sigma,
        "peak": peak,
    }
    about |= {"cell_km": found.grid.cell_km, "velocity_km_s": found.velocity_km_s}
    return list(common.rows_of(about, {name: values.ravel() for name, values in columns.items()}))
