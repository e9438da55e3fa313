"""Write a run's velocity changes to the tables, which keep a row a day and the newest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.velocity_change.tables import DVV, PAIR_DVV, PairChange, StationChange
from noisemon.science.velocity_change import StationMeans, VelocityChanges
from noisemon.store.conditions import col
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.selection import Selection
from noisemon.store.tables import RowT
from noisemon.times import DAY

NO_MATCH = "no pair matches its reference well enough"


class Day(NamedTuple):
    """The span that a run measures: the whole number of ticks that is nearest to a day."""

    start_ns: int
    end_ns: int


def record_pairs(project: Project, day: Day, pairs: Pairs, changes: VelocityChanges) -> None:
    """Write a row for each pair that stretching could measure."""
    rows = [
        PairChange(
            station_a=str(pairs.station_a[i]),
            station_b=str(pairs.station_b[i]),
            start=day.start_ns,
            end=day.end_ns,
            dvv=float(changes.stretching[i]),
            sigma=float(changes.stretching_sigma[i]),
            dvv_mwcs=float(changes.windows[i]),
            sigma_mwcs=float(changes.windows_sigma[i]),
            snr=float(changes.match[i]),
        )
        for i in np.flatnonzero(~np.isnan(changes.stretching))
    ]
    _replace_newest(project.table(PAIR_DVV), day, rows)


def record_stations(
    project: Project, day: Day, codes: Sequence[str], stretching: StationMeans, mwcs: StationMeans
) -> None:
    """Write a row for every station, with a reason where none of its pairs was measured."""
    rows = [
        StationChange(
            station=station,
            start=day.start_ns,
            end=day.end_ns,
            dvv=float(stretching.mean[i]),
            sigma=float(stretching.sigma[i]),
            dvv_mwcs=float(mwcs.mean[i]),
            sigma_mwcs=float(mwcs.sigma[i]),
            pairs=int(stretching.pairs[i]),
            reason=None if stretching.pairs[i] else NO_MATCH,
        )
        for i, station in enumerate(codes)
    ]
    _replace_newest(project.table(DVV), day, rows)


def _replace_newest(table: Selection[RowT], day: Day, rows: Sequence[RowT]) -> None:
    """Of the recent rows, only those stay that end on a whole day, and so overlap no other."""
    length_ns = day.end_ns - day.start_ns
    recent_ends_ns = table.where(col("end") > day.start_ns - DAY).distinct("end")
    superseded_ns = [end_ns for end_ns in recent_ends_ns if end_ns % length_ns != 0]
    table.where(col("end").among(superseded_ns)).delete()
    table.put_plain(rows)
