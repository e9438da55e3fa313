"""The `timestamp` rule for live records with wild dates, which ingest counts."""

from collections.abc import Iterable
from typing import NamedTuple

from noisemon.alerts.lifecycle import Finding, open_alerts, stations_of, update_alerts
from noisemon.analyses.health.stamps.offsets import gathered_wild, is_rollover, wild_finding
from noisemon.science.sensors import station_of
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.store.streams import STREAMS
from noisemon.times import DAY, HOUR

_RULE = "wild_records"

_HOLD_NS = HOUR
"""An alert lasts this long after the last wild record, which is longer than a record takes."""

_REAL_TIME_NS = DAY
"""Data that are further behind the wall clock are a replay, whose arrivals do not date them."""

REPORTED_THROUGH = State[int]("wild_told", int, 0)
"""When the newest wild record that has been reported arrived, by the wall clock."""


class _WildStream(NamedTuple):
    channel: str
    newest: int | None
    """The end of its newest record that is not wild."""
    wild: int
    wild_stamp: int
    wild_received: int


def wild_stations(project: Project) -> set[str]:
    """Those from which ingest has ever had a wild record."""
    return {station_of(stream.channel) for stream in _wild_streams(project)}


def _wild_streams(project: Project) -> list[_WildStream]:
    return project.table(STREAMS).where(col("wild") > 0).parts(_WildStream)


def watch_wild_records(project: Project, wall_ns: int) -> None:
    """Raise an alert while wild records arrive. It is dated in data time."""
    db = project.results.db
    reported_ns = db.recall(REPORTED_THROUGH)
    # Records that came while this rule was not running are reported once, however old they are.
    since_ns = min(reported_ns, wall_ns - _HOLD_NS)
    streams = [stream for stream in _wild_streams(project) if stream.wild_received > since_ns]
    if not streams and not open_alerts(project, _RULE):
        return
    clock = project.streams.clock
    now_ns = clock.newest_ns if clock else wall_ns
    findings = _findings(project, streams, now_ns, is_live=wall_ns - now_ns < _REAL_TIME_NS)
    arrivals_ns = [stream.wild_received for stream in streams]
    with db.writing():
        update_alerts(project, _RULE, now_ns, gathered_wild(project, findings))
        db.remember(REPORTED_THROUGH, max([reported_ns, *arrivals_ns]))


def _findings(
    project: Project, streams: Iterable[_WildStream], now_ns: int, is_live: bool
) -> list[Finding]:
    """One for each station, which tells of the last of its streams."""
    alerts = open_alerts(project, _RULE)
    onsets_ns = {station: alert.onset for alert in alerts for station in stations_of(alert)}
    findings = {}
    for stream in streams:
        station = station_of(stream.channel)
        last_good_ns = stream.newest or now_ns
        findings[station] = wild_finding(
            station,
            onset_ns=onsets_ns.get(station) or min(last_good_ns, now_ns),
            stamp_ns=stream.wild_stamp,
            true_ns=_recorded_ns(stream, now_ns, is_live),
            what=f"{stream.wild} records of {stream.channel}",
        )
    return list(findings.values())


def _recorded_ns(stream: _WildStream, now_ns: int, is_live: bool) -> int:
    """The best guess at when the stream's last wild record was truly recorded."""
    if is_rollover(stream.wild_stamp - now_ns):
        return now_ns
    if is_live:
        return stream.wild_received
    return stream.newest or now_ns
