"""Maps and shear models as CSV, or as netCDF that follows the CF conventions."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from noisemon import __version__
from noisemon.errors import InputError
from noisemon.formats.output import write_csv
from noisemon.science.arrays import Array
from noisemon.science.raster import Raster, spacing_deg

Rows = Sequence[Mapping[str, Any]]

_AXES = {
    "lat": {"units": "degrees_north", "standard_name": "latitude", "axis": "Y"},
    "lon": {"units": "degrees_east", "standard_name": "longitude", "axis": "X"},
    "period": {"units": "s", "long_name": "period"},
    "depth": {"units": "km", "standard_name": "depth", "positive": "down", "axis": "Z"},
}
_MAP_FIELDS = {
    "velocity_km_s": ("velocity", "km s-1", "velocity"),
    "sigma_km_s": ("sigma", "km s-1", "velocity, standard deviation"),
    "resolution_km": ("resolution", "km", "velocity, resolution"),
    "paths": ("paths", "1", "velocity, paths that cross the cell"),
}
_SHEAR_FIELDS = {
    "vs_km_s": ("vs", "km s-1", "shear velocity"),
    "sigma_km_s": ("sigma", "km s-1", "shear velocity, standard deviation"),
    "spread_km_s": ("spread", "km s-1", "shear velocity, standard deviation of the models"),
}
_MAX_VALUES = 10**8


def check_name(path: Path) -> None:
    """Before the work that makes the rows."""
    if path.suffix.lower() not in (".csv", ".nc"):
        raise InputError(f"--out {path}: the name must end in .csv or .nc")
    if not path.parent.is_dir():
        raise InputError(f"--out {path}: there is no folder {path.parent}")


def write_maps(path: Path, rows: Rows, columns: Sequence[str]) -> None:
    """In netCDF, variables such as rayleigh_phase_velocity(period, lat, lon)."""
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        groups.setdefault(f"{row['wave']}_{row['kind']}_", []).append(row)
    if not _as_csv(path, rows, columns):
        _write_cubes(path, "Surface-wave velocity maps", groups, "period_s", _MAP_FIELDS)


def write_shear(path: Path, rows: Rows, columns: Sequence[str]) -> None:
    """In netCDF, vs, sigma and spread, each (depth, lat, lon)."""
    if not _as_csv(path, rows, columns):
        _write_cubes(path, "Shear-velocity model", {"": rows}, "depth_km", _SHEAR_FIELDS)


def _as_csv(path: Path, rows: Rows, columns: Sequence[str]) -> bool:
    check_name(path)
    if wanted := path.suffix.lower() == ".csv":
        with path.open("w", newline="") as file:
            write_csv(rows, columns, file)
    return wanted


def _column(rows: Rows, name: str) -> Array:
    return np.array([row[name] for row in rows], float)


def _write_cubes(
    path: Path,
    title: str,
    groups: Mapping[str, Rows],
    level: str,
    fields: Mapping[str, tuple[str, str, str]],
) -> None:
    from scipy.io import netcdf_file

    lat, lon, levels = (
        np.concatenate([_column(rows, name) for rows in groups.values()])
        for name in ("lat", "lon", level)
    )
    if np.isnan(lat + lon).any():
        raise InputError(f"--out {path}: netCDF needs a place; give --lat and --lon, or write CSV")
    cell_deg, levels = spacing_deg(lat, lon), np.unique(levels)
    steps = np.r_[lat - lat[0], np.unwrap(lon, period=360) - lon[0]] / cell_deg
    if np.ptp(steps) ** 2 > _MAX_VALUES or np.abs(steps - steps.round()).max() > 0.05:
        raise InputError(f"--out {path}: the points are not on one regular grid; write CSV")
    raster = Raster.around(lat, lon, cell_deg)
    axes = {level.split("_")[0]: levels, "lat": raster.lat, "lon": raster.lon}
    with netcdf_file(path, "w", version=2) as file:
        _describe(file, Conventions="CF-1.8", title=title, source=f"noisemon {__version__}")
        for name, values in axes.items():
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", (name,))
            axis[:] = values
            _describe(axis, **_AXES[name], actual_range=values[[0, -1]])
        for prefix, rows in groups.items():
            place = raster.nearest_cell(_column(rows, "lat"), _column(rows, "lon"))
            at = np.searchsorted(levels, _column(rows, level)), *place
            for column, (name, units, meaning) in fields.items():
                variable = file.createVariable(prefix + name, "f", tuple(axes))
                variable[:] = np.nan
                variable.data[at] = _column(rows, column)
                long_name = prefix.replace("_", " ").capitalize() + meaning
                _describe(variable, units=units, long_name=long_name, _FillValue=np.float32("nan"))


def _describe(target: Any, **attributes: Any) -> None:
    for name, value in attributes.items():
        setattr(target, name, value)
