"""Find gaps and overlaps of whole half-hours, which a change of time zone would leave."""

from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.analyses.health.stamps.offsets import WIDEST_ZONE_NS, ZONE_STEP_NS
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import HOUR, SECOND

_UNBROKEN_S = 1
"""An hour with no more than this of gaps, and of overlaps, is unbroken. A leap second passes."""

_TOLERANCE_S = 2
"""How near a step must be to whole half-hours. A wider margin would suspect more plain outages."""

_MOST_BROKEN_HOURS = WIDEST_ZONE_NS // HOUR + 2
"""The widest step breaks this many hours at most, counting one at either end."""


@dataclass(frozen=True)
class Step:
    """A jump in a station's stamps. Its fields are stored, and shown as evidence."""

    offset_s: int
    """Positive for a jump ahead."""
    before: int
    """The start of the first hour that it breaks, in nanoseconds."""
    after: int
    """The end of the last."""


class _Hour(NamedTuple):
    channel: str
    station: str
    start: int
    end: int


class _Breaks(NamedTuple):
    start: int
    gap_s: float
    overlap_s: float

    @property
    def is_broken(self) -> bool:
        return max(self.gap_s, self.overlap_s) > _UNBROKEN_S


def find_steps(project: Project, start_ns: int, end_ns: int) -> dict[str, Step]:
    """By station, its last step that is followed by an unbroken hour which begins in the span."""
    steps = {}
    for hour in _last_broken_hours(project, start_ns, end_ns):
        step = _step_ending_with(project, hour)
        if step is not None:
            steps[hour.station] = step
    return steps


def _last_broken_hours(project: Project, start_ns: int, end_ns: int) -> list[_Hour]:
    """The broken hours that end in the span, and whose channels' next hours are unbroken."""
    table = project.table(CHANNEL_HOURS)
    is_broken = (col("gap_s") > _UNBROKEN_S) | (col("overlap_s") > _UNBROKEN_S)
    broken = table.where(col("end") >= start_ns, col("end") < end_ns, is_broken).parts(_Hour)
    if not broken:
        return []
    # The channel and the start are the table's key, so only the rows in question are read.
    following = table.where(
        col("channel").among({hour.channel for hour in broken}),
        col("start") >= start_ns,
        col("start") < end_ns,
    )
    unbroken = {(hour.channel, hour.start) for hour in following.where(~is_broken).parts(_Hour)}
    return [hour for hour in broken if (hour.channel, hour.end) in unbroken]


def _step_ending_with(project: Project, last: _Hour) -> Step | None:
    """The net jump over the broken hours on end up to this one, if it is the size of a zone."""
    hours = project.table(CHANNEL_HOURS).where(col("start") <= last.start, channel=last.channel)
    newest_first = hours.order_by("-start").limit(_MOST_BROKEN_HOURS).parts(_Breaks)
    run = list(takewhile(lambda hour: hour.is_broken, newest_first))
    jump_s = sum(hour.gap_s - hour.overlap_s for hour in run)
    zone_step_s = ZONE_STEP_NS // SECOND
    offset_s = zone_step_s * round(jump_s / zone_step_s)
    if 0 < abs(offset_s) * SECOND <= WIDEST_ZONE_NS and abs(jump_s - offset_s) <= _TOLERANCE_S:
        return Step(offset_s, before=run[-1].start, after=last.end)
    return None
