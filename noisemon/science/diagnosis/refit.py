"""Fit the faulty clocks' courses anew, and bring the history in line with them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from noisemon.science.diagnosis.casebook import Casebook
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.course import Course, measured_points
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.lines import Points
from noisemon.science.diagnosis.memory import HISTORY_DAYS
from noisemon.science.diagnosis.network import RING_DAYS
from noisemon.science.diagnosis.scatter import Scatter
from noisemon.science.diagnosis.timeline import Segment, first_of_run
from noisemon.times import DAY

_REMEASURING_PERIODS = 1 / 8
"""A line that has moved by more than this share of the shortest period calls for new sums."""

_REMEASURING_SHARE = 1 / 10
"""So does one that has moved the references by more than this share of the threshold."""

_SPAN_OVER_LEAD = 2
"""The points fix the zero at the first data only if they span this many times the gap to those."""


def refit_clocks(casebook: Casebook, scatter: Scatter, stations: Sequence[int]) -> None:
    """Each of the stations has a clock segment that has not ended."""
    if not stations:
        return
    history = casebook.history
    for station, points in zip(stations, measured_points(history, scatter, stations), strict=True):
        _adopt(casebook, station, _refitted(history, station, points))
    casebook.remeasure()


def _refitted(history: History, station: int, points: Points) -> list[Segment]:
    """Earlier faults stay as they are, and so does all up to a piece too short to hold a point."""
    lines = history.timeline.of(station, Cause.CLOCK)
    times_ns = points.day * DAY
    begin_ns = times_ns[0] if len(points) else 0
    unseen = [
        place + 1
        for place, each in enumerate(lines[:-1])
        if each.onset_ns > begin_ns
        and not np.any((each.onset_ns <= times_ns) & (times_ns < each.stop_ns))
    ]
    first = max([lines.index(first_of_run(lines)), *unseen])
    if first == 0:
        return _course(history, station, lines, points).refitted()
    earlier = lines[:first]
    later = times_ns >= earlier[-1].stop_ns
    since = Points(*(each[later] for each in vars(points).values()))
    course = replace(_course(history, station, lines[first:], since), is_anchored=False)
    return [*earlier, *course.refitted()]


def _course(history: History, station: int, lines: list[Segment], points: Points) -> Course:
    network = history.network
    first_ns = int(history.memory.first_tick[station]) * network.tick_ns
    return Course(
        lines,
        points,
        first_ns=lines[0].onset_ns if lines[0].is_inherited else first_ns,
        is_anchored=_is_anchored(history, station, points),
        threshold_s=network.least_error_s,
        tick_ns=network.tick_ns,
        synchronised_ns=network.synchronised_ns.get(station),
    )


def _is_anchored(history: History, station: int, points: Points) -> bool:
    """Whether the points reach back to the station's first data, and to before all its faults.

    After an upgrade or a change of profile, a fault can be older than the first point.
    """
    network = history.network
    first_tick = int(history.memory.first_tick[station])
    if not len(points) or first_tick < (history.today - HISTORY_DAYS) * network.day_ticks:
        return False
    first_day = first_tick * network.tick_ns / DAY
    lead_days = points.start[0] - first_day
    span_days = points.stop[-1] - points.start[0]
    if lead_days >= RING_DAYS or span_days < _SPAN_OVER_LEAD * lead_days:
        return False
    begin_ns = points.start[0] * DAY + network.tick_ns / 2
    oldest = history.timeline.of(station, Cause.CLOCK)[0]
    if oldest.is_inherited and oldest.onset_ns / DAY < first_day - 1:
        return False
    return all(each >= begin_ns for each in history.timeline.clock_breaks_ns(station))


def _adopt(casebook: Casebook, station: int, lines: list[Segment]) -> None:
    """Put new lines into the timeline, and bring the station's matches in line with them."""
    history = casebook.history
    network = history.network
    days = history.days()
    ticks = np.arange(min(days.first[0], history.ring_ticks[0]), history.now + 1)
    before_s = history.timeline.errors_s(station, network.middles_ns(ticks))
    history.timeline.put(station, Cause.CLOCK, lines)
    change_s = history.timeline.errors_s(station, network.middles_ns(ticks)) - before_s
    casebook.changed.add(station)

    age = ticks - history.memory.first_tick[station]
    in_reference = (age >= 0) & (age < network.reference_ticks)
    of_reference_s = change_s[in_reference].sum() / min(age[-1] + 1, network.reference_ticks)
    shortest_s, _ = history.layout.lag_windows.bands_s[0]
    is_large = np.abs(change_s[age >= 0]).max() > _REMEASURING_PERIODS * shortest_s
    if is_large or abs(of_reference_s) > _REMEASURING_SHARE * network.least_error_s:
        casebook.mark([station])
        return
    of_days_s = change_s[(ticks >= days.first[0]) & (ticks < days.stop[-1])]
    day_change_s = of_days_s.reshape(len(days), -1).mean(axis=1)
    history.retime(station, change_s[-network.ring_ticks :], day_change_s)
