"""The `timestamp` rules for dates that are far off: live from the streams, else from the index."""

import time
from dataclasses import astuple

from noisemon.alerts.grouping import gathered
from noisemon.alerts.lifecycle import Finding, open_alerts, stations_of, update_alerts
from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.analyses.health.strays import ROLLOVER_NS, Stray, find_strays
from noisemon.science.sensors import station_of
from noisemon.store.project import Project
from noisemon.store.streams import STREAMS
from noisemon.times import DAY, HOUR, MINUTE, SECOND, describe_duration, floor_to, iso

_HOLD_NS = HOUR


def watch_wild_records(project: Project, wall_ns: int) -> None:
    """Ingest counts them. An alert lasts for an hour after the last, and is dated in data time."""
    db, clock = project.results.db, project.streams.clock
    rows, known = STREAMS.get(project.streams.db, "wild > 0"), open_alerts(project, "wild_records")
    told_ns = db.recall("wild_told", 0)
    rows = [row for row in rows if row["wild_received"] > min(told_ns, wall_ns - _HOLD_NS)]
    if not (rows or known):
        return
    now_ns = clock.newest_ns if clock else wall_ns
    onsets = {station: alert["onset"] for alert in known for station in stations_of(alert)}
    findings = {}
    for row in rows:
        station = station_of(row["channel"])
        due_ns = row["wild_received"] if wall_ns - now_ns < DAY else row["newest"] or now_ns
        if _is_rollover(row["wild_stamp"] - now_ns):
            due_ns = now_ns
        onset_ns = int(onsets.get(station) or min(row["newest"] or now_ns, now_ns))
        extent = f"{row['wild']} records of {row['channel']}"
        findings[station] = _finding(station, onset_ns, row["wild_stamp"], due_ns, extent)
    with db.writing():
        update_alerts(project, "wild_records", now_ns, _gathered(project, list(findings.values())))
        db.remember("wild_told", max([told_ns, *(row["wild_received"] for row in rows)]))


def watch_strays(project: Project, now_ns: int) -> None:
    """Raise each stray while data time passes through the time when it was recorded.

    Where only a hole in the station's data can tell that time, the first to fit is taken.
    """
    db, findings = project.results.db, []
    dated, step_ns = db.recall("strays_dated", {}), max(project.stacks().slot_ns, HOUR)
    for stray in _strays(project):
        key, length_ns = _key(stray), stray.end_ns - stray.start_ns
        onset_ns = dated.get(key) or (stray.offset_ns and stray.start_ns - stray.offset_ns)
        onset_ns = onset_ns or _hole(project, stray.station, length_ns, now_ns - step_ns, now_ns)
        if onset_ns and onset_ns < now_ns <= onset_ns + length_ns + step_ns:
            findings.append(_stray_finding(stray, onset_ns))
            db.remember("strays_dated", dated := dated | {key: onset_ns})
    update_alerts(project, "strays", now_ns, _gathered(project, findings), settle_s=86400)


def report_undated(project: Project, now_ns: int) -> None:
    """Raise what data time has not led to, so that no wild date goes unreported."""
    db = project.results.db
    watch_wild_records(project, time.time_ns())
    strays = _strays(project)
    with db.writing():
        dated = db.recall("strays_dated", {})
        due = [s for s in strays if not s.offset_ns or s.start_ns - s.offset_ns < now_ns]
        untold = [stray for stray in due if _key(stray) not in dated]
        db.remember("strays_dated", dated | {_key(stray): -1 for stray in untold})
        findings = [
            _stray_finding(s, s.start_ns - s.offset_ns if s.offset_ns else now_ns) for s in untold
        ]
        findings = _gathered(project, findings)
        update_alerts(project, "undated_strays", now_ns, findings, clear_after_s=86400)


def _key(stray: Stray) -> str:
    return f"{stray.station} {stray.start_ns}"


def _strays(project: Project) -> list[Stray]:
    """Those that ingest has not already counted."""
    db, serials = project.results.db, {n: each.serial for n, each in project.holdings.items()}
    kept = db.recall("strays", {})
    if kept.get("serials") != serials:
        counted = {station_of(row["channel"]) for row in STREAMS.get(project.streams.db, "wild")}
        found = [s for each in project.holdings.values() for s in find_strays(project, each)]
        kept = {
            "serials": serials,
            "found": [astuple(s) for s in found if s.station not in counted],
        }
        db.remember("strays", kept)
    return [Stray(*each) for each in kept["found"]]


def _hole(project: Project, station: str, length_ns: int, start_ns: int, end_ns: int) -> int | None:
    where = '"end" > ? and "end" <= ? and station = ? and gap_s >= ? order by start limit 1'
    least_s = min(length_ns, HOUR) / SECOND / 2
    rows = CHANNEL_HOURS.get(project.results.db, where, start_ns, end_ns, station, least_s)
    return rows[0]["end"] - round(rows[0]["gap_s"]) * SECOND if rows else None


def _stray_finding(stray: Stray, onset_ns: int) -> Finding:
    length = describe_duration((stray.end_ns - stray.start_ns) / SECOND)
    extent = f"data of {stray.station} that span {length}"
    return _finding(stray.station, onset_ns, stray.start_ns, onset_ns, extent)


def _is_rollover(offset_ns: int) -> bool:
    turns = round(offset_ns / ROLLOVER_NS)
    return turns != 0 and abs(offset_ns - turns * ROLLOVER_NS) < 7 * DAY


def _finding(station: str, onset_ns: int, stamp_ns: int, due_ns: int, extent: str) -> Finding:
    offset_ns, cause = stamp_ns - due_ns, ""
    if _is_rollover(offset_ns):
        offset_ns = round(offset_ns / ROLLOVER_NS) * ROLLOVER_NS
        cause = f" That is {abs(offset_ns) // (7 * DAY)} weeks: a GPS week rollover."
    elif abs(offset_ns) < 15 * HOUR and -offset_ns % (30 * MINUTE) < 5 * MINUTE:
        cause = " That is the size of a time-zone offset."
    offset_s, stamp = offset_ns / SECOND, iso(floor_to(stamp_ns, SECOND))
    message = (
        f"Since {iso(floor_to(onset_ns, SECOND))}, {extent} are stamped "
        f"{describe_duration(abs(offset_s))} {'ahead' if offset_s > 0 else 'in the past'}, as at "
        f"{stamp}.{cause} The records are kept under their stamps."
    )
    return Finding("timestamp", station, onset_ns, offset_s, message, evidence={"stamp": stamp})


def _gathered(project: Project, findings: list[Finding]) -> list[Finding]:
    what = "stamp their records with wild dates"
    return gathered(findings, project.settings.alerts.group_size, "many", what)
