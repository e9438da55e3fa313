"""How much of the last correlated day each station could be used for."""

from typing import Any, NamedTuple

from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.selection import Selection
from noisemon.store.stacking import COVERAGE
from noisemon.times import DAY, SECOND


class _LastDay(NamedTuple):
    coverage: Selection[Any]
    length_ns: int


def usable_shares(project: Project) -> dict[str, float] | None:
    """Each station's share of that day. One that is left out gave nothing.

    The result is None before the first correlation.
    """
    day = _last_day(project)
    if day is None:
        return None
    used_s = day.coverage.sum_by("station", "used_s")
    return {station: seconds * SECOND / day.length_ns for station, seconds in used_s.items()}


def usable_stations(project: Project) -> frozenset[str]:
    """The stations whose share is above zero. This is quicker than adding the shares up."""
    day = _last_day(project)
    if day is None:
        return frozenset()
    return frozenset(day.coverage.where(col("used_s") > 0).distinct("station"))


def _last_day(project: Project) -> _LastDay | None:
    """A project that is younger than a day is judged on the time that it has had."""
    stacks = project.stacks()
    end_ns = stacks.through_ns
    coverage = project.table(COVERAGE)
    if end_ns is None or not coverage.was_written():
        return None
    first_slot_end_ns = stacks.steps(end_ns - DAY)[0]
    start_ns = first_slot_end_ns - stacks.slot_ns
    within = coverage.where(col("start") >= start_ns, col("start") < end_ns)
    return _LastDay(within, end_ns - start_ns)
