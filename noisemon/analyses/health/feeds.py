"""Lost servers, a stalled archive and late streams, by the wall clock."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from noisemon.alerts.grouping import gathered
from noisemon.alerts.lifecycle import Finding, firing_stations, open_alerts, stations_of
from noisemon.analyses.health.hysteresis import limit_in_force
from noisemon.analyses.health.system import daemon_trouble, system_finding
from noisemon.science.sensors import station_of
from noisemon.store.conditions import col
from noisemon.store.heartbeat import Heartbeat, read_heartbeat
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.store.streams import SERVERS, STREAMS
from noisemon.times import DAY, HOUR_S, SECOND, describe_duration, floor_to, iso, ns

SERVERS_RULE = "servers"
LATENCY_RULE = "latency"

_REAL_TIME_NS = DAY
"""Data that come this near to the wall clock are live. Those of a replay are further behind."""

_AWAITED_RECORDS = 2
"""A stream still counts as sending for the length of this many records, on top of `latency_s`."""

_USUAL_LATENCY_S = 30
"""A latency under this much above whole hours may be that of a good link and a wrong time zone."""

HAS_BEEN_LIVE = State[bool]("real_time", bool, False)
"""Whether the data have ever been near the wall clock."""


class _Server(NamedTuple):
    server: str
    connected: bool
    since: int
    last_packet: int | None
    error: str | None


class _Loss(NamedTuple):
    since_ns: int
    words: str
    """They follow the server's name."""


class _Stream(NamedTuple):
    channel: str
    newest: int
    received: int
    record_s: float


def server_findings(project: Project, now_ns: int) -> Iterator[Finding]:
    """One for each server that is lost or silent, or one for an ingest daemon that is down.

    A project without servers follows an archive, and has one if nothing new appears there.
    """
    servers = project.settings.seedlink.servers
    if not servers:
        yield from _stalled_archive(project, now_ns)
        return
    beat = read_heartbeat(project.state, "ingest")
    trouble = daemon_trouble(beat) if beat else None
    if beat and trouble:
        message = f"The ingest daemon {trouble}. No data are being archived."
        yield system_finding(beat.beat_ns, message, severity="critical", subject="ingest")
        return
    losses = _lost_servers(project, beat, now_ns)
    all_lost = losses.keys() >= set(servers)
    for server, loss in losses.items():
        since = iso(floor_to(loss.since_ns, SECOND))
        yield system_finding(
            loss.since_ns,
            f"Since {since}, the SeedLink server {server} {loss.words}.",
            value=round((now_ns - loss.since_ns) / SECOND),
            severity="critical" if all_lost else "warning",
            subject=server,
        )


def _lost_servers(project: Project, beat: Heartbeat | None, now_ns: int) -> dict[str, _Loss]:
    # A server has nothing to send until a record is full, which takes minutes at a low rate.
    shortest_record_s = project.table(STREAMS).where(col("record_s") > 0).min("record_s") or 0
    patience_ns = ns(project.settings.alerts.latency_s + shortest_record_s)
    losses = {}
    for row in project.table(SERVERS).parts(_Server):
        awaited_since_ns = beat.started_ns if beat else row.since
        heard_ns = row.last_packet or awaited_since_ns
        if not row.connected:
            losses[row.server] = _Loss(row.since, f"is lost ({row.error or 'no connection yet'})")
        elif now_ns - heard_ns > patience_ns:
            losses[row.server] = _Loss(heard_ns, "is connected but sends nothing")
    return losses


def _stalled_archive(project: Project, now_ns: int) -> Iterator[Finding]:
    settings = project.settings
    stacks = project.stacks()
    through_ns = stacks.through_ns
    if through_ns is None:
        return
    next_due_ns = through_ns + stacks.slot_ns + ns(settings.stacks.wait_s + settings.archive.scan_s)
    overdue_ns = now_ns - next_due_ns
    if _has_been_live(project, overdue_ns) and overdue_ns > ns(settings.alerts.no_data_s):
        yield system_finding(
            through_ns,
            f"No new data have been correlated from the archive since {iso(through_ns)}.",
            value=round((now_ns - through_ns) / SECOND),
            severity="critical",
            subject="archive",
        )


def _has_been_live(project: Project, behind_ns: int) -> bool:
    """Note how far the data are behind the wall clock, and say whether they were ever near it."""
    db = project.results.db
    if behind_ns < _REAL_TIME_NS and not db.recall(HAS_BEEN_LIVE):
        db.remember(HAS_BEEN_LIVE, True)
    return db.recall(HAS_BEEN_LIVE)


def latency_findings(project: Project, now_ns: int) -> Iterator[Finding]:
    """For stations that do send, but late. Those that send nothing are left to `no_data`."""
    settings = project.settings.alerts
    clock = project.streams.clock
    if clock is None or not _has_been_live(project, now_ns - clock.newest_ns):
        return
    alerts = open_alerts(project, LATENCY_RULE)
    alerted = {station for alert in alerts for station in stations_of(alert)}
    explained = firing_stations(project, "timestamp")
    latencies_s = _latencies_s(project, now_ns)
    findings = [
        _latency_finding(station, latencies_s[station], now_ns)
        for station in sorted(latencies_s.keys() - explained)
        if latencies_s[station] > limit_in_force(settings.latency_s, station in alerted)
    ]
    worst = describe_duration(max((finding.value or 0 for finding in findings), default=0))
    # Where fewer stations send than make a group, two or more share an alert if all are late.
    group_size = max(min(settings.group_size, len(latencies_s)), 2)
    yield from gathered(findings, group_size, "many", f"send their records up to {worst} late")


def _latencies_s(project: Project, now_ns: int) -> dict[str, float]:
    """For each station that is sending, the latency of its promptest channel."""
    limit_s = project.settings.alerts.latency_s
    streams = project.table(STREAMS).where(col("newest").is_known(), col("received").is_known())
    by_station = defaultdict(list)
    for stream in streams.parts(_Stream):
        if now_ns - stream.received <= ns(limit_s + _AWAITED_RECORDS * stream.record_s):
            latency_s = (stream.received - stream.newest) / SECOND
            by_station[station_of(stream.channel)].append(latency_s)
    return {station: min(latencies_s) for station, latencies_s in by_station.items()}


def _latency_finding(station: str, latency_s: float, now_ns: int) -> Finding:
    message = f"Records from {station} arrive {describe_duration(latency_s)} after their end."
    if latency_s >= HOUR_S and latency_s % HOUR_S < _USUAL_LATENCY_S:
        message += " That is whole hours, so check the station's time zone too."
    return Finding(
        kind="latency", station=station, onset_ns=now_ns, value=round(latency_s), message=message
    )
