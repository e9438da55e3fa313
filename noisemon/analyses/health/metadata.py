"""The `metadata` rules: doubtful entries, data that no epoch covers, and a failing refresh."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from noisemon.alerts.grouping import gathered
from noisemon.alerts.lifecycle import Finding, Severity, open_alerts, stations_of, update_alerts
from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.formats.inventory import selected
from noisemon.science.sensors import ANY_CHANNEL, Epoch, in_force, is_seismic, station_of
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.streams import STREAMS
from noisemon.times import DAY, HOUR, floor_to, iso

_RULE = "metadata"

_LAPSE_NS = DAY
"""An alert on a station with no channel in use clears once it has not been found for this long.

Clearing it at once would take a short outage for mended metadata.
"""

_EPOCH_DATES = re.compile(r" from \d{4}-[^;]+")
"""The dates in a problem's message, which stations with the same problem need not share."""


class _Used(NamedTuple):
    channel: str
    calibrated: bool


class _Trouble(NamedTuple):
    station: str
    shared_words: str
    """They continue "12 stations". Stations with the same words may share an alert."""
    message: str
    severity: Severity


def watch_metadata(project: Project, now_ns: int) -> None:
    """One alert for each station, or one for all that have the same trouble."""
    end_ns = floor_to(now_ns, HOUR)
    calibrated = dict(project.table(CHANNEL_HOURS).where(end=end_ns).parts(_Used))
    alerts = open_alerts(project, _RULE)
    onsets_ns = {station: alert.onset for alert in alerts for station in stations_of(alert)}

    # Of a station's troubles the last counts: data that are left out matter more than a doubt.
    troubles = [*_doubts(project, calibrated), *_uncovered(project, calibrated, end_ns)]
    by_station = {trouble.station: trouble for trouble in troubles}
    findings = _findings(project, by_station.values(), onsets_ns, new_onset_ns=end_ns - HOUR)

    in_use = {station_of(channel) for channel in calibrated}
    lapsed = {alert.station for alert in alerts if now_ns - alert.last_seen > _LAPSE_NS}
    # None stands for the alerts that stations share.
    update_alerts(project, _RULE, now_ns, findings, judged={None, *in_use, *lapsed})


def _findings(
    project: Project, troubles: Iterable[_Trouble], onsets_ns: Mapping[str, int], new_onset_ns: int
) -> list[Finding]:
    alike = defaultdict(list)
    for trouble in troubles:
        finding = Finding(
            kind="metadata",
            station=trouble.station,
            onset_ns=onsets_ns.get(trouble.station, new_onset_ns),
            value=None,
            message=trouble.message,
            severity=trouble.severity,
        )
        alike[trouble.shared_words].append(finding)
    findings = []
    for words, group in alike.items():
        findings += gathered(group, project.settings.alerts.group_size, subject=words, what=words)
    return findings


def _doubts(project: Project, calibrated: Mapping[str, bool]) -> Iterator[_Trouble]:
    """`calibrated` says of each channel in use whether it has a response.

    A doubt is only a notice at a station whose channels all have one.
    """
    in_counts = {station_of(channel) for channel in calibrated if not calibrated[channel]}
    for station, messages in _doubtful_messages(project, calibrated).items():
        _, problem = messages[0].split(" ", 1)
        yield _Trouble(
            station=station,
            shared_words=f"each have a channel that {_EPOCH_DATES.sub('', problem)}",
            message="; ".join(messages) + ".",
            severity="warning" if station in in_counts else "notice",
        )


def _doubtful_messages(project: Project, used: Mapping[str, bool]) -> dict[str, list[str]]:
    """By station, the problems of its channels in use. Each begins with the channel's name."""
    stations = {station_of(channel) for channel in used}
    messages = defaultdict(list)
    for station, message, doubtful in project.metadata.problems():
        channel = message.split()[0]
        of_whole_station = channel.endswith(ANY_CHANNEL) and station in stations
        if doubtful and (channel in used or of_whole_station):
            messages[station].append(message)
    return messages


def _uncovered(project: Project, used: Mapping[str, bool], end_ns: int) -> Iterator[_Trouble]:
    """Stations that have data in the hour and no sensor in use, or channels of it that lapsed."""
    middle_ns = end_ns - HOUR // 2
    unused = _unused_channels(project, used, middle_ns, end_ns)
    if not unused:
        return
    sites = project.metadata.sites()
    described = project.metadata.channels(unused)
    covered = {channel for channel, epochs in described.items() if in_force(epochs, middle_ns)}
    covered_stations = {station_of(channel) for channel in (*used, *covered)}
    # The last trouble of a station counts, and a channel with epochs has the more to tell.
    for channel in sorted(unused, key=lambda name: (name in described, name)):
        station = station_of(channel)
        epochs = described.get(channel, [])
        if station not in sites:
            yield _unknown_station(station)
        elif channel not in covered and (epochs or station not in covered_stations):
            yield _uncovered_channel(channel, epochs, end_ns)


def _unused_channels(
    project: Project, used: Mapping[str, bool], start_ns: int, end_ns: int
) -> list[str]:
    """The selected seismic channels with data, except spare sensors of a station that is in use."""
    patterns = project.settings.inventory.channels
    # The channels of one sensor differ only in their last letter.
    sensors = {channel[:-1] for channel in used}
    stations = {station_of(channel) for channel in used}
    unused = []
    for channel in project.held(start_ns, end_ns).keys() - used.keys():
        is_spare = station_of(channel) in stations and channel[:-1] not in sensors
        code = channel.rsplit(".", 1)[-1]
        if not is_spare and is_seismic(code) and selected(channel, patterns):
            unused.append(channel)
    return unused


def _unknown_station(station: str) -> _Trouble:
    return _Trouble(
        station=station,
        shared_words="have data but are not in the metadata, and are left out",
        message=f"{station} has data but is not in the metadata, and is left out.",
        severity="notice",
    )


def _uncovered_channel(channel: str, epochs: Sequence[Epoch], time_ns: int) -> _Trouble:
    return _Trouble(
        station=station_of(channel),
        shared_words="have data that no epoch covers, and are left out",
        message=f"{channel} has data but {_why_uncovered(epochs, time_ns)}, so it is left out.",
        severity="warning",
    )


def _why_uncovered(epochs: Sequence[Epoch], time_ns: int) -> str:
    past_ends_ns = [epoch.end_ns for epoch in epochs if epoch.end_ns <= time_ns]
    if past_ends_ns:
        return f"its metadata expired at {iso(max(past_ends_ns))}"
    if epochs:
        return f"its metadata begin at {iso(min(epoch.start_ns for epoch in epochs))}"
    return "the metadata list no such channel"


def inventory_findings(project: Project, now_ns: int) -> Iterator[Finding]:
    """Metadata that cannot be read again, or that cover none of the streams.

    These go by the wall clock, since data time stands still once every epoch has expired.
    """
    error = project.metadata.error
    if error:
        message = f"The metadata cannot be read again: {error}. The last good copy stays in use."
        yield _inventory_finding("refresh", now_ns, message, "warning")
    clock = project.streams.clock
    streaming = project.table(STREAMS).where(col("newest").is_known()).values("channel")
    described = project.metadata.channels(streaming)
    epochs = [epoch for own_epochs in described.values() for epoch in own_epochs]
    if clock and epochs and not in_force(epochs, clock.newest_ns):
        why = _why_uncovered(epochs, clock.newest_ns)
        message = f"The network sends data but {why}, so nothing is correlated."
        yield _inventory_finding("expired", now_ns, message, "critical")


def _inventory_finding(subject: str, now_ns: int, message: str, severity: Severity) -> Finding:
    return Finding(
        kind="metadata",
        station=None,
        onset_ns=now_ns,
        value=None,
        message=message,
        severity=severity,
        subject=subject,
    )
