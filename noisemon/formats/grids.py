"""Maps and shear models as CSV or netCDF, as the name of the file says."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from noisemon.errors import InputError
from noisemon.formats.netcdf import DEPTH, PERIOD, Rows, Variable, write_cubes
from noisemon.formats.output import write_csv

_MAP_VARIABLES = (
    Variable("velocity_km_s", "velocity", "km s-1", "velocity"),
    Variable("sigma_km_s", "sigma", "km s-1", "velocity, standard deviation"),
    Variable("resolution_km", "resolution", "km", "velocity, resolution"),
    Variable("paths", "paths", "1", "velocity, paths that cross the cell"),
)
_SHEAR_VARIABLES = (
    Variable("vs_km_s", "vs", "km s-1", "shear velocity"),
    Variable("sigma_km_s", "sigma", "km s-1", "shear velocity, standard deviation"),
    Variable("spread_km_s", "spread", "km s-1", "shear velocity, standard deviation of the models"),
)


def check_name(path: Path) -> None:
    """Raise InputError for a name that cannot be written, before the work that makes the rows."""
    if path.suffix.lower() not in (".csv", ".nc"):
        raise InputError(f"--out {path}: the name must end in .csv or .nc")
    if not path.parent.is_dir():
        raise InputError(f"--out {path}: there is no folder {path.parent}")


def write_maps(path: Path, rows: Rows, columns: Sequence[str]) -> None:
    """Write velocity maps, from a row for each cell of each map.

    CSV gets the `columns`. netCDF gets variables such as rayleigh_phase_velocity(period, lat, lon).
    """
    check_name(path)
    if _is_csv(path):
        _write_csv_file(path, rows, columns)
        return
    rows_by_prefix: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        prefix = f"{row['wave']}_{row['kind']}_"
        rows_by_prefix.setdefault(prefix, []).append(row)
    write_cubes(path, "Surface-wave velocity maps", rows_by_prefix, PERIOD, _MAP_VARIABLES)


def write_shear(path: Path, rows: Rows, columns: Sequence[str]) -> None:
    """Write a shear model, from a row for each depth at each place.

    CSV gets the `columns`. netCDF gets vs, sigma and spread, each (depth, lat, lon).
    """
    check_name(path)
    if _is_csv(path):
        _write_csv_file(path, rows, columns)
        return
    write_cubes(path, "Shear-velocity model", {"": rows}, DEPTH, _SHEAR_VARIABLES)


def _is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def _write_csv_file(path: Path, rows: Rows, columns: Sequence[str]) -> None:
    with path.open("w", newline="") as file:
        write_csv(rows, columns, file)
