"""Decide which hours to measure: each new one, and those that late data or metadata change."""

from itertools import groupby

from noisemon.jobs.channels.measure import measure_hours
from noisemon.jobs.channels.tables import ensure_tables
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, floor_to

_LONGEST_BREAK = 2 * DAY


def measure_new_hours(project: Project, now_ns: int) -> None:
    """The hours that have ended since the last run, and the last day's repairs."""
    db, end_ns = project.results.db, floor_to(now_ns, HOUR)
    ensure_tables(db)
    first_ns = db.recall("channels_through", floor_to(now_ns - project.stacks().slot_ns, HOUR))
    first_ns = max(first_ns, end_ns - _LONGEST_BREAK)
    _take_in(project, first_ns)
    repairs = _due(project, end_ns - DAY, first_ns)
    _measure(project, repairs + list(range(first_ns, end_ns, HOUR)))
    db.remember("channels_through", max(first_ns, end_ns))


def repair_old_hours(project: Project, now_ns: int) -> None:
    db = project.results.db
    if (through_ns := db.recall("channels_through")) is not None:
        _take_in(project, through_ns)
        oldest_ns = now_ns - project.settings.retention.result_days * DAY
        db.run("delete from channel_todo where start < ?", oldest_ns)
        _measure(project, _due(project, oldest_ns, through_ns))


def _take_in(project: Project, before_ns: int) -> None:
    """List past hours that may have changed. Those that have not cost only their headers."""
    db = project.results.db
    with db.writing():
        known = db.recall("channels_seen", {})
        serials = known if known.get("metadata") == project.metadata.version else {}
        news = {n: h.arrivals_since(serials.get(n, 0)) for n, h in project.holdings.items()}
        oldest_ns = before_ns - project.settings.retention.result_days * DAY
        hours = {
            (hour,)
            for spans, _ in news.values()
            for start, end in spans
            for hour in range(floor_to(max(start, oldest_ns), HOUR), min(end + 1, before_ns), HOUR)
        }
        db.run_many("insert or ignore into channel_todo values (?)", list(hours))
        seen = {name: serial for name, (_, serial) in news.items()}
        db.remember("channels_seen", seen | {"metadata": project.metadata.version})


def _due(project: Project, start_ns: int, end_ns: int) -> list[int]:
    """The listed hours that data time has passed through. That leaves out wild dates."""
    stacks = project.stacks()
    sql = "select start from channel_todo where start >= ? and start < ? order by start"
    return [
        hour
        for (hour,) in project.results.db.tuples(sql, start_ns, end_ns)
        if stacks.steps(hour, hour + max(HOUR, stacks.slot_ns))
    ]


def _measure(project: Project, hours: list[int]) -> None:
    for _, group in groupby(hours, key=lambda hour: hour // DAY):
        measure_hours(project, day := list(group))
        project.results.db.run_many("delete from channel_todo where start = ?", [(h,) for h in day])
