"""CURVE.csv: one dispersion curve."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from noisemon.errors import InputError
from noisemon.formats.cells import Column
from noisemon.formats.paths import MAX_VELOCITY_KM_S, SIGMA_COLUMN
from noisemon.formats.tables import read_table
from noisemon.science.dispersion.curve import Curve

_COLUMNS = (
    Column("period_s", aliases=("period", "t", "t_s")),
    Column("velocity_km_s", aliases=("velocity", "phase_km_s", "c_km_s"), may_be_blank=True),
    SIGMA_COLUMN,
)


class _CurveRow(NamedTuple):
    line: int
    period_s: float
    velocity_km_s: float | None
    sigma_km_s: float | None


def read_curve(path: Path) -> Curve:
    """The curve in a table whose rows may come in any order.

    Rows without a velocity are skipped, and a sigma that is blank or 0 becomes NaN.
    """
    by_period: dict[float, _CurveRow] = {}
    for row in read_table(path, _COLUMNS, _CurveRow):
        if row.velocity_km_s is None:
            continue
        where = f"{path}, line {row.line}"
        _check_values(where, row.period_s, row.velocity_km_s, row.sigma_km_s)
        if row.period_s in by_period:
            other_line = by_period[row.period_s].line
            raise InputError(
                f"{where}: the period {row.period_s:g} s is also on line {other_line}; "
                "a curve has one velocity for each period"
            )
        by_period[row.period_s] = row
    if not by_period:
        raise InputError(f"{path}: no row has a velocity_km_s")
    rows = [by_period[period_s] for period_s in sorted(by_period)]
    return Curve(
        period_s=np.array([row.period_s for row in rows]),
        velocity_km_s=np.array([row.velocity_km_s for row in rows]),
        sigma_km_s=np.array([row.sigma_km_s or np.nan for row in rows]),
    )


def _check_values(
    where: str, period_s: float, velocity_km_s: float, sigma_km_s: float | None
) -> None:
    wrong_units = "looks like m/s; give it in km/s"
    if period_s <= 0:
        raise InputError(f"{where}, column period_s: {period_s:g} is not positive")
    if velocity_km_s <= 0:
        raise InputError(f"{where}, column velocity_km_s: {velocity_km_s:g} is not positive")
    if velocity_km_s > MAX_VELOCITY_KM_S:
        raise InputError(f"{where}, column velocity_km_s: {velocity_km_s:g} {wrong_units}")
    if sigma_km_s is not None and sigma_km_s > velocity_km_s:
        raise InputError(f"{where}, column sigma_km_s: {sigma_km_s:g} {wrong_units}")
