"""Rows on a regular grid as netCDF cubes that follow the CF conventions, version 1.8."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from noisemon import __version__
from noisemon.errors import InputError
from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.raster import Raster, spacing_deg

Rows = Sequence[Mapping[str, Any]]

_MAX_CELLS = 10**8
"""Scattered points fit only a very fine grid. One level of this many cells would take 400 MB."""

_MAX_OFF_GRID_CELLS = 0.05
"""How far from its cell's centre a point may lie, which allows for rounded coordinates."""

_FORMAT_64_BIT_OFFSET = 2
"""The version of the classic format in which a file may exceed 2 GB."""


class Axis(NamedTuple):
    """A dimension of the cubes: its column in the rows, its name, and its CF attributes."""

    column: str
    name: str
    attributes: Mapping[str, str]


class Variable(NamedTuple):
    """A cube: its column in the rows, its name, its CF units, and what it means."""

    column: str
    name: str
    units: str
    long_name: str


PERIOD = Axis("period_s", "period", {"units": "s", "long_name": "period"})
DEPTH = Axis(
    "depth_km", "depth", {"units": "km", "standard_name": "depth", "positive": "down", "axis": "Z"}
)
_LAT = Axis("lat", "lat", {"units": "degrees_north", "standard_name": "latitude", "axis": "Y"})
_LON = Axis("lon", "lon", {"units": "degrees_east", "standard_name": "longitude", "axis": "X"})


def write_cubes(
    path: Path,
    title: str,
    rows_by_prefix: Mapping[str, Rows],
    level_axis: Axis,
    variables: Sequence[Variable],
) -> None:
    """Write a cube (level, lat, lon) for each variable of each group of rows.

    A group's prefix, such as rayleigh_phase_, begins the names of its cubes. All cubes share the
    axes, and are NaN where there is no row. Raises InputError unless the rows lie on one grid.
    """
    from scipy.io import netcdf_file

    all_rows = [row for rows in rows_by_prefix.values() for row in rows]
    raster = _raster_of(path, _numbers(all_rows, _LAT.column), _numbers(all_rows, _LON.column))
    levels = np.unique(_numbers(all_rows, level_axis.column))
    dimensions = (level_axis.name, _LAT.name, _LON.name)
    with netcdf_file(path, "w", version=_FORMAT_64_BIT_OFFSET) as file:
        file.Conventions = "CF-1.8"
        file.title = title
        file.source = f"noisemon {__version__}"
        _add_axis(file, level_axis, levels)
        _add_axis(file, _LAT, raster.lat)
        _add_axis(file, _LON, raster.lon)
        for prefix, rows in rows_by_prefix.items():
            at_level = np.searchsorted(levels, _numbers(rows, level_axis.column))
            lat = _numbers(rows, _LAT.column)
            lon = _numbers(rows, _LON.column)
            at_lat, at_lon = raster.nearest_cell(lat, lon)
            for variable in variables:
                cube = _add_blank_cube(file, prefix, variable, dimensions)
                cube[at_level, at_lat, at_lon] = _numbers(rows, variable.column)


def _numbers(rows: Rows, column: str) -> Array:
    """One column, with NaN for None."""
    return np.array([row[column] for row in rows], float)


def _raster_of(path: Path, lat: Array, lon: Array) -> Raster:
    """The grid on which the points lie."""
    if np.isnan(lat + lon).any():
        raise InputError(f"--out {path}: netCDF needs a place; give --lat and --lon, or write CSV")
    cell_deg = spacing_deg(lat, lon)
    north_deg = lat - lat[0]
    east_deg = np.unwrap(lon, period=FULL_TURN_DEG) - lon[0]
    # On a regular grid, every point lies a whole number of cells from the first.
    offsets_cells = np.concatenate([north_deg, east_deg]) / cell_deg
    off_grid_cells = np.abs(offsets_cells - offsets_cells.round()).max()
    if np.ptp(offsets_cells) ** 2 > _MAX_CELLS or off_grid_cells > _MAX_OFF_GRID_CELLS:
        raise InputError(f"--out {path}: the points are not on one regular grid; write CSV")
    return Raster.around(lat, lon, cell_deg)


def _add_axis(file: Any, axis: Axis, values: Array) -> None:
    file.createDimension(axis.name, len(values))
    coordinate = file.createVariable(axis.name, "d", (axis.name,))
    coordinate[:] = values
    for name, text in axis.attributes.items():
        setattr(coordinate, name, text)
    coordinate.actual_range = values[[0, -1]]


def _add_blank_cube(file: Any, prefix: str, variable: Variable, dimensions: Sequence[str]) -> Array:
    """The cube's values, all NaN, for the caller to fill in."""
    cube = file.createVariable(prefix + variable.name, "f", dimensions)
    cube[:] = np.nan
    cube.units = variable.units
    cube.long_name = prefix.replace("_", " ").capitalize() + variable.long_name
    cube._FillValue = np.float32("nan")
    values: Array = cube.data
    return values
