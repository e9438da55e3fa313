"""Go through the hourly marks of the channels, for the rules `no_data` and `dead_channel`."""

from typing import NamedTuple

from noisemon.analyses.channels import CHANNEL_HOURS, Mark
from noisemon.analyses.health.dead_channels import watch_dead_channels
from noisemon.analyses.health.no_data import watch_no_data
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import DAY, HOUR, floor_to

_CATCH_UP_NS = DAY
"""A run goes back no further than this, which bounds its cost after a gap in data time."""

JUDGED_THROUGH = State[int | None]("outages_judged", int | None, None)
"""The end of the last hour that was judged."""


class _Marked(NamedTuple):
    channel: str
    mark: Mark


def watch_outages(project: Project, now_ns: int) -> None:
    """Judge every hour since the last run, unless the whole network was silent in it."""
    db = project.results.db
    end_ns = floor_to(now_ns, HOUR)
    judged_ns = db.recall(JUDGED_THROUGH)
    if judged_ns is None:
        judged_ns = end_ns - project.stacks().slot_ns
    db.remember(JUDGED_THROUGH, end_ns)
    start_ns = floor_to(max(judged_ns, end_ns - _CATCH_UP_NS), HOUR)
    for hour_end_ns in range(start_ns + HOUR, end_ns + 1, HOUR):
        marks = dict(project.table(CHANNEL_HOURS).where(end=hour_end_ns).parts(_Marked))
        if any(mark is not Mark.NO_DATA for mark in marks.values()):
            watch_no_data(project, marks, hour_end_ns, now_ns)
            watch_dead_channels(project, marks, hour_end_ns, now_ns)
