"""How far the network's records reach."""

from noisemon.store.project import Project
from noisemon.store.streams import DataClock
from noisemon.times import HOUR

_BEYOND_THE_END_NS = HOUR
"""Where no data are flowing, an event is tried even if its waves outlast the records by this much.
One near their end then gets a solution or a reason, rather than waiting for ever."""


def newest_data_ns(project: Project) -> int | None:
    """The data time, or without SeedLink the end of the archives. None if there are no data."""
    if clock := _live_clock(project):
        return clock.newest_ns
    ends_ns = [holdings.newest_ns for holdings in project.holdings.values()]
    return max((end_ns for end_ns in ends_ns if end_ns), default=None)


def recorded_until_ns(project: Project) -> int:
    """The time up to which there is no point in waiting for data."""
    clock = _live_clock(project)
    if clock and not clock.idle:
        return clock.settled_ns
    return (newest_data_ns(project) or 0) + _BEYOND_THE_END_NS


def _live_clock(project: Project) -> DataClock | None:
    return project.streams.clock if project.settings.seedlink.servers else None
