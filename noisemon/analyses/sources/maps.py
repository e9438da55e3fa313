"""Maps of the sources of Rayleigh and Love waves, from the total stacks."""

import numpy as np

from noisemon.analyses.sources import common
from noisemon.analyses.sources.common import BAND, Reasons, floats
from noisemon.science.sources.migration import SourceMap, grid_around, migrate
from noisemon.store.project import Project
from noisemon.store.tables import Row, Table

SOURCE_MAPS = Table(
    "source_maps",
    "The migrated strength of the sources in each cell, relative to the mean of the map.",
    {"profile": str, "wave": str}
    | BAND
    | floats("lat", "lon", "strength", "sigma", "cell_km", "velocity_km_s")
    | {"peak": bool},
    key=("profile", "wave", *BAND, "lat", "lon"),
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
