"""Each pair's sum of each day, as the diagnosis keeps it: of unit noise, and freed of faults.

The stacks' own days would not do. They follow the corrections later and more coarsely, leave out
a station whose clock is beyond the lags, and go when the retention says so.
"""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Days, Distortion
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.selection import Selection
from noisemon.store.tables import Table

_SAMPLE = np.dtype("<f2")
"""A day's noise is a fifth of its largest value or more, so three digits are ample."""

_REMOVED = np.dtype("<f8")
_REMOVED_SHAPE = (len(Distortion._fields), 2)


class PairDay(NamedTuple):
    """`removed` holds the shift, the sign and dv/v of the day's first tick and of its last."""

    pair: int
    day: int
    weight: float
    in_reference: bool
    removed: bytes
    trace: bytes


PAIR_DAYS = Table(
    "diagnosis_days",
    "The days from which the diagnosis makes its references.",
    PairDay,
    key=("pair", "day"),
    public=False,
    indexes={"diagnosis_days_by_age": ("in_reference", "day")},
)


class StoredDays:
    """The DayStore of a project. Row i of the diagnosis is the pair `pair_ids[i]`."""

    def __init__(self, project: Project, pair_ids: Array, lags: int) -> None:
        self._table = project.table(PAIR_DAYS)
        self._pair_ids = pair_ids
        self._lags = lags

    def load(self, rows: Array) -> Days:
        """All days that any of the pairs has."""
        names = ("pair", "day", "weight", "removed", "trace")
        pair_ids, numbers, weights, removals, traces = self._of(rows).columns(*names)
        days, columns = np.unique(np.array(numbers, np.int64), return_inverse=True)
        cells = np.searchsorted(self._pair_ids[rows], pair_ids), columns
        shape = (len(rows), len(days))
        summed = np.zeros((*shape, self._lags), np.float32)
        summed[cells] = np.frombuffer(b"".join(traces), _SAMPLE).reshape(-1, self._lags)
        weight = np.zeros(shape, np.float32)
        weight[cells] = weights
        removed = np.zeros((*shape, *_REMOVED_SHAPE))
        removed[cells] = np.frombuffer(b"".join(removals), _REMOVED).reshape(-1, *_REMOVED_SHAPE)
        return Days(days, summed, weight, Distortion(*np.moveaxis(removed, 2, 0)))

    def save(self, rows: Array, days: Days, in_reference: Array) -> None:
        """Store the days in place of those that are there."""
        traces = days.traces.astype(_SAMPLE)
        removed = np.stack(days.removed, axis=2).astype(_REMOVED)
        self._table.put_plain(
            PairDay(
                pair=int(self._pair_ids[row]),
                day=day,
                weight=float(days.weight[i, k]),
                # An empty day must expire, or a station that stays out would gain one a day.
                in_reference=bool(in_reference[i] and days.weight[i, k] > 0),
                removed=removed[i, k].tobytes(),
                trace=traces[i, k].tobytes(),
            )
            for i, row in enumerate(rows.tolist())
            for k, day in enumerate(days.days.tolist())
        )

    def prune(self, before_day: int) -> None:
        """Drop the older days, except those that are part of a reference."""
        self._table.where(col("day") < before_day, in_reference=False).delete()

    def forget(self, rows: Array) -> None:
        """Drop all days of the pairs."""
        self._of(rows).delete()

    def _of(self, rows: Array) -> Selection[PairDay]:
        return self._table.where(col("pair").among(self._pair_ids[rows].tolist()))
