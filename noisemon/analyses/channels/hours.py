"""Decide which hours to measure: each new one, and those that late data or metadata change."""

import hashlib
from collections.abc import Container, Iterable
from itertools import groupby

from noisemon.analyses.channels.measure import measure_hours
from noisemon.analyses.channels.tables import ensure_tables
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, floor_to

_LONGEST_BREAK = 2 * DAY


def measure_new_hours(project: Project, now_ns: int) -> None:
    """The hours that have ended since the last run, and the last day's late data."""
    db, end_ns = project.results.db, floor_to(now_ns, HOUR)
    ensure_tables(db)
    first_ns = db.recall("channels_through", floor_to(now_ns - project.stacks().slot_ns, HOUR))
    first_ns = max(first_ns, end_ns - _LONGEST_BREAK)
    _note_arrivals(project, first_ns)
    _note_revisions(project)
    _measure(project, [*_listed(project, end_ns - DAY, first_ns), *range(first_ns, end_ns, HOUR)])
    db.remember("channels_through", max(first_ns, end_ns))


def repair_old_hours(project: Project, now_ns: int) -> None:
    """All late data, and the whole history of stations whose metadata have changed."""
    db = project.results.db
    if (through_ns := db.recall("channels_through")) is None:
        return
    oldest_ns = floor_to(now_ns - project.settings.retention.result_days * DAY, HOUR)
    _note_arrivals(project, through_ns)
    _note_revisions(project)
    db.run("delete from channel_todo where start < ?", oldest_ns)
    _measure(project, _listed(project, oldest_ns, through_ns))
    if revised := db.recall("channels_revised", {}):
        _measure(project, _passed(project, range(oldest_ns, through_ns, HOUR)), revised)
        with db.writing():
            since = db.recall("channels_revised").items() - revised.items()
            db.remember("channels_revised", dict(since))
            db.remember("channels_repaired", db.recall("channels_repaired", 0) + 1)


def revised_stations(project: Project) -> set[str]:
    """Those whose stored spectra may still rest on metadata that have since been changed."""
    return set(project.results.db.recall("channels_revised", {}))


def _note_arrivals(project: Project, before_ns: int) -> None:
    """List past hours that may have changed. Those that have not cost only their headers."""
    db, oldest_ns = project.results.db, before_ns - project.settings.retention.result_days * DAY
    with db.writing():
        serials = db.recall("channels_serials", {})
        news = {n: h.arrivals_since(serials.get(n, 0)) for n, h in project.holdings.items()}
        hours = {
            (hour,)
            for spans, _ in news.values()
            for start, end in spans
            for hour in range(floor_to(max(start, oldest_ns), HOUR), min(end + 1, before_ns), HOUR)
        }
        db.run_many("insert or ignore into channel_todo values (?)", list(hours))
        db.remember("channels_serials", {name: serial for name, (_, serial) in news.items()})


def _note_revisions(project: Project) -> None:
    db, version = project.results.db, project.metadata.version
    if db.recall("channels_version") == version:
        return
    described: dict[str, list[object]] = {}
    for epoch in project.metadata.epochs():
        facts = epoch.channel, epoch.start_ns, epoch.end_ns, epoch.response
        described.setdefault(epoch.station, []).append(facts)
    digests = {s: hashlib.sha256(repr(d).encode()).hexdigest()[:12] for s, d in described.items()}
    with db.writing():
        changed = dict(digests.items() - db.recall("channels_digests", digests).items())
        db.remember("channels_revised", db.recall("channels_revised", {}) | changed)
        db.remember("channels_digests", digests)
        db.remember("channels_version", version)


def _listed(project: Project, start_ns: int, end_ns: int) -> list[int]:
    sql = "select start from channel_todo where start >= ? and start < ? order by start"
    return _passed(project, (hour for (hour,) in project.results.db.tuples(sql, start_ns, end_ns)))


def _passed(project: Project, hours: Iterable[int]) -> list[int]:
    """Those that data time has passed through. That leaves out wild dates."""
    stacks = project.stacks()
    return [hour for hour in hours if stacks.steps(hour, hour + max(HOUR, stacks.slot_ns))]


def _measure(project: Project, hours: list[int], only: Container[str] | None = None) -> None:
    for _, group in groupby(hours, key=lambda hour: hour // DAY):
        measure_hours(project, day := list(group), only)
        done = [(hour,) for hour in day if only is None]
        project.results.db.run_many("delete from channel_todo where start = ?", done)
