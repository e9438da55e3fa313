"""Lost servers and late streams, by the wall clock."""

from collections.abc import Iterator

from noisemon.alerts.grouping import gathered
from noisemon.alerts.lifecycle import Finding, Severity, firing_stations, open_alerts, stations_of
from noisemon.science.sensors import station_of
from noisemon.store.heartbeat import read_heartbeat
from noisemon.store.project import Project
from noisemon.store.streams import SERVERS, STREAMS
from noisemon.times import DAY, SECOND, describe_duration, iso, ns

_STAYING = 0.5


def server_findings(project: Project, now_ns: int) -> Iterator[Finding]:
    """One for each server that is lost or silent, or one for an ingest daemon that is down."""
    settings, db = project.settings, project.streams.db
    if not settings.seedlink.servers:
        yield from _stalled_archive(project, now_ns)
        return
    beat = read_heartbeat(project.state, "ingest")
    if beat and (beat.error or not beat.running):
        state = f"cannot work: {beat.error}" if beat.error else "is not running"
        message = f"The ingest daemon {state}. No data are being archived."
        yield Finding("system", None, beat.beat_ns, None, message, "critical", "ingest")
        return
    shortest_s = min((row["record_s"] for row in STREAMS.get(db, "record_s > 0")), default=0)
    patience_ns, lost = ns(settings.alerts.latency_s + shortest_s), {}
    for row in SERVERS.get(db):
        heard_ns = row["last_packet"] or (beat.started_ns if beat else row["since"])
        if not row["connected"]:
            lost[row["server"]] = row["since"], f"is lost ({row['error'] or 'no connection yet'})"
        elif now_ns - heard_ns > patience_ns:
            lost[row["server"]] = heard_ns, "is connected but sends nothing"
    severity: Severity = "critical" if lost.keys() >= set(settings.seedlink.servers) else "warning"
    for server, (since_ns, state) in lost.items():
        message = f"Since {_second(since_ns)}, the SeedLink server {server} {state}."
        lost_s = round((now_ns - since_ns) / SECOND)
        yield Finding("system", None, since_ns, lost_s, message, severity, server)


def _stalled_archive(project: Project, now_ns: int) -> Iterator[Finding]:
    stacks, settings = project.stacks(), project.settings
    if (through_ns := stacks.through_ns) is None:
        return
    due_ns = through_ns + stacks.slot_ns + ns(settings.stacks.wait_s + settings.archive.scan_s)
    if _in_real_time(project, now_ns - due_ns) and now_ns - due_ns > ns(settings.alerts.no_data_s):
        message = f"No new data have been correlated from the archive since {iso(through_ns)}."
        stalled_s = round((now_ns - through_ns) / SECOND)
        yield Finding("system", None, through_ns, stalled_s, message, "critical", "archive")


def _in_real_time(project: Project, behind_ns: int) -> bool:
    """Whether the data have ever been within a day of the wall clock. A replay's have not."""
    db = project.results.db
    if behind_ns < DAY and not db.recall("real_time"):
        db.remember("real_time", True)
    return bool(db.recall("real_time"))


def latency_findings(project: Project, now_ns: int) -> Iterator[Finding]:
    """For stations that do send, but late. Those that send nothing are left to `no_data`."""
    settings, clock = project.settings.alerts, project.streams.clock
    if not (clock and _in_real_time(project, now_ns - clock.newest_ns)):
        return
    known = {s for alert in open_alerts(project, "latency") for s in stations_of(alert)}
    explained, findings = firing_stations(project, "timestamp"), list[Finding]()
    latencies: dict[str, list[float]] = {}
    for row in STREAMS.get(project.streams.db, "newest is not null and received is not null"):
        if now_ns - row["received"] <= ns(settings.latency_s + 2 * row["record_s"]):
            late_s = (row["received"] - row["newest"]) / SECOND
            latencies.setdefault(station_of(row["channel"]), []).append(late_s)
    for station in sorted(latencies.keys() - explained):
        late_s = min(latencies[station])
        if late_s > settings.latency_s * (_STAYING if station in known else 1):
            message = f"Records from {station} arrive {describe_duration(late_s)} after their end."
            if late_s >= 3600 and late_s % 3600 < 30:
                message += " That is whole hours, so check the station's time zone too."
            findings.append(Finding("latency", station, now_ns, round(late_s), message))
    worst = describe_duration(max((finding.value or 0 for finding in findings), default=0))
    size = max(min(settings.group_size, len(latencies)), 2)
    yield from gathered(findings, size, "many", f"send their records up to {worst} late")


def _second(time_ns: int) -> str:
    return iso(time_ns // SECOND * SECOND)
