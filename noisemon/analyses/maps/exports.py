"""Write maps, and the paths that they were made from, to files."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from noisemon.analyses.maps.rows import cell_rows
from noisemon.analyses.maps.tables import MAPS, MapCell
from noisemon.analyses.maps.versions import Version, load_version, versions_at
from noisemon.errors import NotEnoughDataError
from noisemon.formats.grids import write_maps
from noisemon.formats.output import write_csv
from noisemon.formats.paths import MapKey
from noisemon.store.project import Project
from noisemon.store.query import shown
from noisemon.times import LATEST, parse_time


class _ExportedPath(NamedTuple):
    """A path as `noisemon tomography` reads it, and then what the map made of it."""

    wave: str
    kind: str
    period_s: float
    lat_a: float
    lon_a: float
    lat_b: float
    lon_b: float
    velocity_km_s: float
    sigma_km_s: float
    predicted_km_s: float
    used: bool


def write_cells(out: Path, cells: Iterable[MapCell]) -> None:
    """As CSV or netCDF, according to the file's name."""
    write_maps(out, shown(MAPS, cells), MAPS.shown)


def export_maps(project: Project, out: Path, at: str | None) -> int:
    """Write the current maps, or those in force `at` an ISO 8601 time. Returns how many."""
    versions = _versions_in_force(project, at)
    cells = []
    for key, version in versions.items():
        cells += cell_rows(key, version.map)
    write_cells(out, cells)
    return len(versions)


def export_paths(project: Project, out: Path, at: str | None) -> int:
    """Write, as CSV, the paths of the maps that `export_maps` would write. Returns how many."""
    paths: list[_ExportedPath] = []
    for key, version in _versions_in_force(project, at).items():
        paths += _exported_paths(key, version)
    with out.open("w", newline="") as file:
        write_csv((path._asdict() for path in paths), _ExportedPath._fields, file)
    return len(paths)


def _exported_paths(key: MapKey, version: Version) -> Iterator[_ExportedPath]:
    columns = (*version.paths.columns, version.map.predicted_km_s, version.map.used)
    for values in zip(*columns, strict=True):
        yield _ExportedPath(*key, *values)


def _versions_in_force(project: Project, at: str | None) -> dict[MapKey, Version]:
    summaries = versions_at(project, parse_time(at) if at else LATEST)
    versions = {
        key: load_version(project, key, summary.time)
        for key, summary in summaries.items()
        if summary.has_map
    }
    if not versions:
        when = f"kept from {at} or before" if at else "yet; `noisemon show jobs` says why"
        raise NotEnoughDataError(f"there are no maps {when}")
    return versions
