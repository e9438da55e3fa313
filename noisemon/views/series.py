"""Show estimates that are made again and again, such as a clock error or dv/v."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.tables import RowT, Table
from noisemon.times import DAY
from noisemon.views.figure import Band, Layer, Line, Points

SHOWN_SIGMAS = 2
"""Bands and bars reach this far, which covers 95% of a normal distribution."""

MARKER_SIZE = 5
"""Small enough that the error bar shows behind the marker."""

GAP_STEPS = 2.5
"""A curve is broken where its rows lie more than this many usual steps apart. So it bridges one
missing row, but not two."""

CURRENT_NS = 2 * DAY
"""An estimate that lies further behind the analyses is stale, and must not pass for the present."""


@dataclass(frozen=True)
class Series:
    """Values and their standard errors over time. NaN breaks the curve."""

    time_ns: Array
    value: Array
    sigma: Array

    def scaled(self, factor: float) -> "Series":
        """The same in another unit."""
        return Series(self.time_ns, factor * self.value, factor * self.sigma)


class Explained(Protocol):
    """A row that says why it has no estimate."""

    @property
    def reason(self) -> str | None:
        """None where it has one."""


def series_with_gaps(
    times_ns: Sequence[int],
    values: Sequence[float | None],
    sigmas: Sequence[float | None],
    cuts_ns: Sequence[int] = (),
) -> Series:
    """The estimates, which are in order of time, broken where rows are missing and at each cut."""
    time_ns = np.array(times_ns, float)
    steps_ns = np.diff(time_ns)
    usual_step_ns = np.median(steps_ns) if len(steps_ns) else 0
    after_gaps = np.flatnonzero(steps_ns > GAP_STEPS * usual_step_ns) + 1
    after_cuts = np.searchsorted(time_ns, cuts_ns, "right")
    breaks = np.r_[after_gaps, after_cuts]
    return Series(
        time_ns=np.insert(time_ns, breaks, np.nan),
        value=np.insert(np.array(values, float), breaks, np.nan),
        sigma=np.insert(np.array(sigmas, float), breaks, np.nan),
    )


def estimate_layers(series: Series, label: str) -> list[Layer]:
    """A curve in its band of uncertainty. A value with a break on both sides gets a marker."""
    time_ns = series.time_ns
    value = series.value
    reach = SHOWN_SIGMAS * series.sigma
    padded = np.r_[np.nan, value, np.nan]
    alone = np.isnan(padded[:-2]) & np.isnan(padded[2:]) & np.isfinite(value)
    return [
        Band(time_ns, value - reach, value + reach, colour="blue"),
        Line(time_ns, value, label=f"{label}, ± {SHOWN_SIGMAS} sigma", colour="blue"),
        Points(time_ns[alone], value[alone], y_error=reach[alone], colour="blue", size=MARKER_SIZE),
    ]


def no_estimate(what: str, rows: Sequence[Explained]) -> NotEnoughDataError:
    """The error to raise in place of a plot, with the reason that the last of the rows gives."""
    reason = rows[-1].reason if rows else None
    return NotEnoughDataError(f"no {what} yet: {reason}" if reason else f"no {what} yet")


def current_rows(project: Project, table: Table[RowT]) -> list[RowT]:
    """The rows whose column `end` lies in the last two days of analysed data, oldest first."""
    since_ns = (project.results.through_ns or 0) - CURRENT_NS
    return project.table(table).where(col("end") > since_ns).order_by("end").rows()
