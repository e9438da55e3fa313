"""The `no_data` rule: a station or a channel is silent while others go on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from noisemon.alerts.grouping import gathered
from noisemon.alerts.lifecycle import (
    Finding,
    LoggedAlert,
    firing_stations,
    open_alerts,
    update_alerts,
)
from noisemon.analyses.channels import CHANNEL_HOURS, Mark
from noisemon.analyses.health.feeds import SERVERS_RULE
from noisemon.science.sensors import station_of
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import DAY_S, HOUR, HOUR_S, MINUTE, SECOND, describe_duration, iso, ns

_RULE = "no_data"

_TOGETHER_NS = 20 * MINUTE
"""Stations that stop this close together are taken to have one cause. When a link fails, their
last records end minutes apart, since each was part of the way through filling the next."""

_WITH_SERVER_NS = HOUR
"""A lost server explains stations that stopped this near to it. One time is by the wall clock,
and the other by the data, which lag it."""

_SETTLE_S = DAY_S
"""A station that drops out every night, as on a weak battery, keeps one alert."""


class _Hour(NamedTuple):
    start: int
    availability: float


def watch_no_data(project: Project, marks: Mapping[str, Mark], end_ns: int, now_ns: int) -> None:
    """Judge the hour that ends at `end_ns`, from the mark of each channel in it."""
    silent = _silent_channels(marks)
    heard = {station_of(channel) for channel, mark in marks.items() if mark is not Mark.NO_DATA}
    explained = firing_stations(project, "timestamp", "latency") if silent else set()
    findings = []
    whole_stations = []
    for station in sorted(silent.keys() - explained):
        finding = _finding(project, station, silent[station], end_ns, is_heard=station in heard)
        if station not in heard:
            whole_stations.append(finding)
        elif _has_lasted(project, finding.onset_ns, end_ns):
            findings.append(finding)
    findings += _station_outages(project, whole_stations, end_ns)
    update_alerts(project, _RULE, now_ns, findings, settle_s=_SETTLE_S)


def _silent_channels(marks: Mapping[str, Mark]) -> dict[str, list[str]]:
    by_station = defaultdict(list)
    for channel, mark in marks.items():
        if mark is Mark.NO_DATA:
            by_station[station_of(channel)].append(channel)
    return by_station


def _finding(
    project: Project, station: str, channels: list[str], end_ns: int, is_heard: bool
) -> Finding:
    """`is_heard` says that the station has other channels, which go on."""
    stops_ns = [_stop_ns(project, channel, end_ns) for channel in channels]
    if is_heard:
        onset_ns = min(stops_ns)
        who = ", ".join(channels)
        others = "its other channels"
    else:
        onset_ns = max(stops_ns)
        who = station
        others = "others"
    silent_s = (end_ns - onset_ns) / SECOND
    message = (
        f"No data from {who} for {describe_duration(silent_s)}, since {iso(onset_ns)}, "
        f"while {others} go on."
    )
    return Finding(
        kind="no_data",
        station=station,
        onset_ns=onset_ns,
        value=silent_s,
        message=message,
        evidence={"channels": channels},
    )


def _stop_ns(project: Project, channel: str, end_ns: int) -> int:
    """When a channel's data end. Without any, it is the start of its oldest hour."""
    hours = project.table(CHANNEL_HOURS).where(col("start") < end_ns, channel=channel)
    newest_with_data = hours.where(col("availability") > 0).order_by("-start").limit(1)
    (last,) = newest_with_data.parts(_Hour) or hours.order_by("start").limit(1).parts(_Hour)
    # The last hour's data are taken to lie at its start.
    return last.start + round(HOUR_S * last.availability) * SECOND


def _has_lasted(project: Project, onset_ns: int, end_ns: int) -> bool:
    return end_ns - onset_ns >= ns(project.settings.alerts.no_data_s)


def _station_outages(project: Project, silent: Iterable[Finding], end_ns: int) -> Iterator[Finding]:
    """Stations that stopped together share an alert, or leave it to the one on their server."""
    shared_alerts = [alert for alert in open_alerts(project, _RULE) if not alert.station]
    lost_servers = [alert for alert in open_alerts(project, SERVERS_RULE) if alert.raised]
    for group in _by_onset(silent):
        onset_ns = group[0].onset_ns
        explained = _dating_from(lost_servers, onset_ns, _WITH_SERVER_NS)
        if explained or not _has_lasted(project, onset_ns, end_ns):
            continue
        # When the first station returns, the onset moves. The same subject keeps the same alert.
        alert = _dating_from(shared_alerts, onset_ns, _TOGETHER_NS)
        subject = alert.subject if alert else iso(onset_ns)
        what = (
            f"stopped together at {iso(onset_ns)}, which points to a link or server that they share"
        )
        yield from gathered(group, project.settings.alerts.group_size, subject, what)


def _dating_from(alerts: Iterable[LoggedAlert], time_ns: int, within_ns: int) -> LoggedAlert | None:
    """The first of the alerts whose onset is that near to the time."""
    return next((alert for alert in alerts if abs(alert.onset - time_ns) <= within_ns), None)


def _by_onset(findings: Iterable[Finding]) -> Iterator[list[Finding]]:
    """Groups of stations that stopped together, each in the order in which they stopped."""
    group: list[Finding] = []
    for finding in sorted(findings, key=lambda each: each.onset_ns):
        if group and finding.onset_ns - group[0].onset_ns > _TOGETHER_NS:
            yield group
            group = []
        group.append(finding)
    if group:
        yield group
