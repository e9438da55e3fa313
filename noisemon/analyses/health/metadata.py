"""The `metadata` rules: doubtful entries, data that no epoch covers, and a failing refresh."""

import re
from collections.abc import Iterator

from noisemon.alerts.grouping import gathered
from noisemon.alerts.lifecycle import Finding, Severity, open_alerts, stations_of, update_alerts
from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.formats.inventory import selected
from noisemon.science.sensors import Epoch, in_force, is_seismic, station_of
from noisemon.store.project import Project
from noisemon.store.streams import STREAMS
from noisemon.times import DAY, HOUR, floor_to, iso

_RULE = "metadata"


def watch_metadata(project: Project, now_ns: int) -> None:
    """One alert for each station, or one for all that have the same trouble."""
    db, end_ns = project.results.db, floor_to(now_ns, HOUR)
    sql = 'select channel, calibrated from channel_hours where "end" = ?'
    used = dict(db.tuples(sql, end_ns)) if CHANNEL_HOURS.exists(db) else {}
    known = open_alerts(project, _RULE)
    onsets = {station: alert["onset"] for alert in known for station in stations_of(alert)}
    alike: dict[str, list[Finding]] = {}
    troubles = dict(_doubts(project, used)) | dict(_uncovered(project, used, end_ns))
    for station, (what, message, severity) in troubles.items():
        onset_ns = onsets.get(station, end_ns - HOUR)
        finding = Finding("metadata", station, onset_ns, None, message, severity)
        alike.setdefault(what, []).append(finding)
    size = project.settings.alerts.group_size
    findings = [f for what, group in alike.items() for f in gathered(group, size, what, what)]
    measured = {None, *map(station_of, used)}
    lapsed = {alert["station"] for alert in known if now_ns - alert["last_seen"] > DAY}
    update_alerts(project, _RULE, now_ns, findings, measured | lapsed)


Trouble = tuple[str, tuple[str, str, Severity]]
"""A station, with what it would share with others, its own message, and the severity."""


def _doubts(project: Project, used: dict[str, bool]) -> Iterator[Trouble]:
    """About the channels in use. A doubt is only a notice while their responses are removed."""
    counts = {station_of(channel) for channel, calibrated in used.items() if not calibrated}
    stations, found = set(map(station_of, used)), dict[str, list[str]]()
    for station, message, doubtful in project.metadata.problems():
        channel = message.split()[0]
        if doubtful and (channel in used or (channel.endswith("*") and station in stations)):
            found.setdefault(station, []).append(message)
    for station, messages in found.items():
        shared = re.sub(r" from \d{4}-[^;]+", "", messages[0].split(" ", 1)[1])
        severity: Severity = "warning" if station in counts else "notice"
        yield station, (f"each have a channel that {shared}", "; ".join(messages) + ".", severity)


def _uncovered(project: Project, used: dict[str, bool], end_ns: int) -> Iterator[Trouble]:
    """Stations that have data in the hour and no sensor in use, or channels of it that lapsed."""
    patterns, sites = project.settings.inventory.channels, project.metadata.sites()
    sensors, stations = {channel[:-1] for channel in used}, set(map(station_of, used))
    left = [
        channel
        for channel in project.held(end_ns - HOUR // 2, end_ns)
        if channel not in used and (channel[:-1] in sensors or station_of(channel) not in stations)
        if is_seismic(channel.rsplit(".", 1)[-1]) and selected(channel, patterns)
    ]
    described = project.metadata.channels(left) if left else {}
    stations |= {
        station_of(c) for c, each in described.items() if in_force(each, end_ns - HOUR // 2)
    }
    for channel in sorted(left, key=lambda name: (name in described, name)):
        station, epochs = station_of(channel), described.get(channel, [])
        if station not in sites:
            what = "have data but are not in the metadata, and are left out"
            message = f"{station} has data but is not in the metadata, and is left out."
            yield station, (what, message, "notice")
        elif (epochs or station not in stations) and not in_force(epochs, end_ns - HOUR // 2):
            message = f"{channel} has data but {_why(epochs, end_ns)}, so it is left out."
            yield station, ("have data that no epoch covers, and are left out", message, "warning")


def _why(epochs: list[Epoch], time_ns: int) -> str:
    if ended := [epoch.end_ns for epoch in epochs if epoch.end_ns <= time_ns]:
        return f"its metadata expired at {iso(max(ended))}"
    if epochs:
        return f"its metadata begin at {iso(min(epoch.start_ns for epoch in epochs))}"
    return "the metadata list no such channel"


def inventory_findings(project: Project, now_ns: int) -> Iterator[Finding]:
    """By the wall clock, since data time stands still once every epoch has expired."""
    if error := project.metadata.db.recall("error"):
        message = f"The metadata cannot be read again: {error}. The last good copy stays in use."
        yield Finding("metadata", None, now_ns, None, message, subject="refresh")
    newest = {row["channel"]: row["newest"] for row in STREAMS.get(project.streams.db, "newest")}
    clock, described = project.streams.clock, project.metadata.channels(newest)
    epochs = [epoch for each in described.values() for epoch in each]
    if clock and epochs and not in_force(epochs, clock.newest_ns):
        why = _why(epochs, clock.newest_ns)
        message = f"The network sends data but {why}, so nothing is correlated."
        yield Finding("metadata", None, now_ns, None, message, "critical", "expired")
