"""Decide which hours to measure: each new one, and those that late data or metadata change."""

from collections.abc import Container, Iterable
from itertools import groupby

from noisemon.analyses.channels.measure import measure_hours
from noisemon.analyses.channels.revisions import REVISED, note_repaired, note_revisions
from noisemon.analyses.channels.tables import STALE_HOURS, StaleHour, ensure_tables
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import DAY, HOUR, floor_to

MAX_CATCH_UP_NS = 2 * DAY
"""The most that one run measures. It covers the longest slot, of a day, and keeps a jump in data
time from filling the table with empty hours."""

PROMPT_REPAIR_NS = DAY
"""Late data up to this age are measured at the next step. Older ones wait for the slow job, so
that a large delivery does not hold up the alerts."""

MEASURED_THROUGH = State[int | None]("channels_through", int | None, None)
"""The end of the newest hour that has been measured."""

SEEN_SERIALS = State[dict[str, int]]("channels_serials", dict[str, int], {})
"""For each archive, the serial of the last arrival whose hours have been listed as stale."""


def measure_new_hours(project: Project, now_ns: int) -> None:
    """Measure the hours that have ended since the last run, and the last day's late data."""
    db = project.results.db
    ensure_tables(project)
    end_ns = floor_to(now_ns, HOUR)
    first_ns = db.recall(MEASURED_THROUGH)
    if first_ns is None:
        first_ns = floor_to(now_ns - project.stacks().slot_ns, HOUR)
    first_ns = max(first_ns, end_ns - MAX_CATCH_UP_NS)
    _note_arrivals(project, first_ns)
    note_revisions(project)
    stale_hours = _stale_hours(project, end_ns - PROMPT_REPAIR_NS, first_ns)
    new_hours = range(first_ns, end_ns, HOUR)
    _measure_by_day(project, [*stale_hours, *new_hours])
    db.remember(MEASURED_THROUGH, max(first_ns, end_ns))


def repair_old_hours(project: Project, now_ns: int) -> None:
    """Measure all late data, and the whole history of stations whose metadata have changed."""
    db = project.results.db
    through_ns = db.recall(MEASURED_THROUGH)
    if through_ns is None:
        return
    oldest_ns = floor_to(now_ns - _retention_ns(project), HOUR)
    _note_arrivals(project, through_ns)
    note_revisions(project)
    project.table(STALE_HOURS).where(col("start") < oldest_ns).delete()
    _measure_by_day(project, _stale_hours(project, oldest_ns, through_ns))
    revised = db.recall(REVISED)
    if revised:
        history = _passed_by_data_time(project, range(oldest_ns, through_ns, HOUR))
        _measure_by_day(project, history, only=revised)
        note_repaired(project, revised)


def _retention_ns(project: Project) -> int:
    return project.settings.retention.result_days * DAY


def _note_arrivals(project: Project, before_ns: int) -> None:
    """List the past hours that may have changed. Those that have not cost only their headers."""
    db = project.results.db
    oldest_ns = before_ns - _retention_ns(project)
    hours: set[int] = set()
    serials = {}
    with db.writing():
        seen = db.recall(SEEN_SERIALS)
        for archive, holdings in project.holdings.items():
            spans, serials[archive] = holdings.arrivals_since(seen.get(archive, 0))
            for start_ns, end_ns in spans:
                first_ns = floor_to(max(start_ns, oldest_ns), HOUR)
                hours.update(range(first_ns, min(end_ns + 1, before_ns), HOUR))
        project.table(STALE_HOURS).put_plain(map(StaleHour, hours))
        db.remember(SEEN_SERIALS, serials)


def _stale_hours(project: Project, start_ns: int, end_ns: int) -> list[int]:
    """The starts, in order, of the hours within the span that wait to be measured again."""
    listed = project.table(STALE_HOURS).where(col("start") >= start_ns, col("start") < end_ns)
    return _passed_by_data_time(project, listed.order_by("start").values("start"))


def _passed_by_data_time(project: Project, hours: Iterable[int]) -> list[int]:
    """Those of the hours that data time has passed through. That leaves out wild dates."""
    stacks = project.stacks()
    reach_ns = max(HOUR, stacks.slot_ns)
    return [hour_ns for hour_ns in hours if stacks.steps(hour_ns, hour_ns + reach_ns)]


def _measure_by_day(project: Project, hours: list[int], only: Container[str] | None = None) -> None:
    """Measure ascending hours a day at a time, as the archive's files hold them.

    An hour stays listed as stale if `only` some of the stations were looked at.
    """
    for _, group in groupby(hours, key=lambda hour_ns: hour_ns // DAY):
        hours_of_day = list(group)
        measure_hours(project, hours_of_day, only)
        if only is None:
            project.table(STALE_HOURS).where(col("start").among(hours_of_day)).delete()
