"""The times in which a station recorded nothing, pieced together from its hourly rows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import pairwise, product
from typing import NamedTuple

from noisemon.analyses.channels.tables import CHANNEL_HOURS
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import EARLIEST, LATEST, ns

_LONGEST_TEAR_S = 0.5
"""Half a sample at 1 Hz, the slowest rate in common use. A smaller step is not taken for a gap."""


class Gap(NamedTuple):
    """From when a sample was due until the next one came."""

    start_ns: int
    end_ns: int


class _Hour(NamedTuple):
    channel: str
    start: int
    end: int
    gap_s: float
    largest_step_s: float | None
    largest_step_time: int | None


def station_gaps(project: Project, station: str, start_ns: int, end_ns: int) -> list[Gap]:
    """The gaps in all of the station's channels at once that end in the span, however old they are.

    Only hours that end by `end_ns` are read. A row dates only the largest step of its hour, so
    smaller gaps in that hour are missed, and an edge of a long gap can be off by their length.
    """
    recorded = project.table(CHANNEL_HOURS).where(col("availability") > 0, station=station)
    last_before = recorded.where(col("end") < start_ns).order_by("-end").limit(1).values("end")
    first_end_ns = last_before[0] if last_before else start_ns
    hours = recorded.where(col("end").between(first_end_ns, end_ns)).order_by("end")
    by_channel: dict[str, list[_Hour]] = defaultdict(list)
    for hour in hours.parts(_Hour):
        by_channel[hour.channel].append(hour)
    gaps_by_channel = [list(_channel_gaps(own_hours)) for own_hours in by_channel.values()]
    shared = reduce(_in_both, gaps_by_channel, [Gap(EARLIEST, LATEST)])
    # The time before a station's first record is no gap in its records.
    after_records = [gap for gap in shared if gap.start_ns > EARLIEST]
    return sorted(gap for gap in after_records if start_ns <= gap.end_ns <= end_ns)


def _channel_gaps(hours: Sequence[_Hour]) -> Iterator[Gap]:
    """From a channel's hours with records, in order. Before and after them the gaps are endless."""
    yield Gap(EARLIEST, hours[0].start + _edge_ns(hours[0]))
    for hour in hours:
        if gap := _dated_gap(hour):
            yield gap
    # A step is not measured across a whole silent hour, so such a gap is told from its two edges.
    for earlier, later in pairwise(hours):
        if later.start > earlier.end:
            yield Gap(earlier.end - _edge_ns(earlier), later.start + _edge_ns(later))
    yield Gap(hours[-1].end - _edge_ns(hours[-1]), LATEST)


def _dated_gap(hour: _Hour) -> Gap | None:
    """The hour's largest step, if that is a gap. It may begin in the hour before."""
    step_s = hour.largest_step_s or 0
    if hour.largest_step_time is None or not hour.gap_s or step_s <= _LONGEST_TEAR_S:
        return None
    return Gap(hour.largest_step_time - ns(step_s), hour.largest_step_time)


def _edge_ns(hour: _Hour) -> int:
    """How far an adjoining silence reaches into the hour: all that its dated gap leaves over."""
    dated = _dated_gap(hour)
    dated_ns = dated.end_ns - max(dated.start_ns, hour.start) if dated else 0
    return max(ns(hour.gap_s) - dated_ns, 0)


def _in_both(gaps: Sequence[Gap], other_gaps: Sequence[Gap]) -> list[Gap]:
    overlaps = [
        Gap(max(one.start_ns, other.start_ns), min(one.end_ns, other.end_ns))
        for one, other in product(gaps, other_gaps)
    ]
    return [gap for gap in overlaps if gap.start_ns < gap.end_ns]
