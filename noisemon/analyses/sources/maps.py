"""Maps of the sources of Rayleigh and Love waves, from the total stacks."""

from collections.abc import Iterator
from typing import NamedTuple

from noisemon.analyses.sources.gathers import Wave, all_stacks, sampled_total, waves_of
from noisemon.analyses.sources.reasons import Reasons
from noisemon.science.angles import wrap_signed_deg
from noisemon.science.filters import Band
from noisemon.science.sources.gather import Envelopes
from noisemon.science.sources.migration import SourceMap, grid_around, migrate
from noisemon.store.project import Project
from noisemon.store.tables import Table


class SourceCell(NamedTuple):
    """One cell of a map. Its strength and sigma are relative to the mean of that map."""

    profile: str
    wave: Wave
    period_min_s: float
    period_max_s: float
    lat: float
    lon: float
    strength: float | None
    sigma: float | None
    cell_km: float
    velocity_km_s: float
    """The group velocity at which the whole map was migrated."""
    peak: bool
    """Whether the cell holds the map's strongest point."""


SOURCE_MAPS = Table(
    "source_maps",
    "The migrated strength of the sources in each cell, relative to the mean of the map.",
    SourceCell,
    key=("profile", "wave", "period_min_s", "period_max_s", "lat", "lon"),
)


def map_sources(project: Project, now_ns: int) -> None:
    """Replace the map of every profile, wave and band."""
    cells: list[SourceCell] = []
    reasons = Reasons()
    for stacks in all_stacks(project):
        for wave in waves_of(stacks):
            with reasons.noted():
                gather = sampled_total(stacks, wave).gather
                for band_s in stacks.lag_windows.bands_s:
                    with reasons.noted():
                        source_map = _migrated(project, gather.envelopes(band_s))
                        cells.extend(cells_of(source_map, stacks.name, wave, band_s))
    with project.results.db.writing():
        project.table(SOURCE_MAPS).delete()
        project.table(SOURCE_MAPS).put_plain(cells)
    if not cells:
        reasons.raise_first()


def _migrated(project: Project, envelopes: Envelopes) -> SourceMap:
    settings = project.settings.sources
    grid = grid_around(envelopes, settings.map_margin_km, settings.map_cell_km)
    return migrate(envelopes, grid)


def cells_of(source_map: SourceMap, profile: str, wave: Wave, band_s: Band) -> Iterator[SourceCell]:
    """A row for each cell, in Python's own numbers, with its longitude from -180 to 180."""
    grid = source_map.grid
    peak_lat, peak_lon = map(float, source_map.peak)
    strength = source_map.strength.tolist()
    sigma = source_map.sigma.tolist()
    grid_lon = grid.lon.tolist()
    wrapped_lon = wrap_signed_deg(grid.lon).tolist()
    for i, lat in enumerate(grid.lat.tolist()):
        for j, lon in enumerate(grid_lon):
            yield SourceCell(
                profile=profile,
                wave=wave,
                period_min_s=band_s[0],
                period_max_s=band_s[1],
                lat=lat,
                lon=wrapped_lon[j],
                strength=strength[i][j],
                sigma=sigma[i][j],
                cell_km=float(grid.cell_km),
                velocity_km_s=float(source_map.velocity_km_s),
                peak=lat == peak_lat and lon == peak_lon,
            )
