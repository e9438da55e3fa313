"""CURVE.csv: one dispersion curve."""

from pathlib import Path

import numpy as np

from noisemon.errors import InputError
from noisemon.formats.tables import Column, read_table
from noisemon.science.dispersion.curve import Curve

_FASTEST_KM_S = 15
_COLUMNS = (
    Column("period_s", aliases=("period", "t", "t_s")),
    Column("velocity_km_s", aliases=("velocity", "phase_km_s", "c_km_s"), may_be_blank=True),
    Column("sigma_km_s", aliases=("sigma", "error_km_s", "std_km_s"), required=False, low=0),
)


def read_curve(path: Path) -> Curve:
    """Rows may come in any order. Those without a velocity are skipped; a sigma of 0 is unknown."""
    rows = [row for row in read_table(path, _COLUMNS) if row["velocity_km_s"] is not None]
    if not rows:
        raise InputError(f"{path}: no row has a velocity_km_s")
    seen: dict[float, int] = {}
    for row in rows:
        where, period_s = f"{path}, line {row.line}", row["period_s"]
        for name in ("period_s", "velocity_km_s"):
            if row[name] <= 0:
                raise InputError(f"{where}, column {name}: {row[name]:g} is not positive")
        for name, limit in (("velocity_km_s", _FASTEST_KM_S), ("sigma_km_s", row["velocity_km_s"])):
            if (row[name] or 0) > limit:
                raise InputError(
                    f"{where}, column {name}: {row[name]:g} looks like m/s; give it in km/s"
                )
        if seen.setdefault(period_s, row.line) != row.line:
            raise InputError(
                f"{where}: the period {period_s:g} s is also on line {seen[period_s]}; "
                "a curve has one velocity for each period"
            )
    values = sorted((r["period_s"], r["velocity_km_s"], r["sigma_km_s"] or np.nan) for r in rows)
    return Curve(*np.array(values).T)
