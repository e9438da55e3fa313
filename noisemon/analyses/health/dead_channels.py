"""The `dead_channel` rule for channels whose records arrive, but hold nothing usable."""

import math
from collections import defaultdict
from collections.abc import Container, Mapping
from itertools import takewhile

from noisemon.alerts.lifecycle import Finding, LoggedAlert, open_alerts, update_alerts
from noisemon.analyses.channels import CHANNEL_HOURS, Mark
from noisemon.analyses.health.faults import NOISE_RULE
from noisemon.science.sensors import station_of
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import DAY_S, HOUR, HOUR_S, SECOND, describe_duration, iso, ns

_RULE = "dead_channel"

_UNUSABLE = {
    Mark.CONSTANT: "constant counts",
    Mark.FAINT: "only a few counts of noise",
    Mark.SPIKE: "spikes",
    Mark.UNREADABLE: "unreadable records",
}
"""The marks of hours without usable signal, each with the words that a message has for it."""

_LIFELESS = (Mark.CONSTANT, Mark.FAINT)
"""The marks of hours in which no sensor drives the digitiser."""

_MIXED_FACTOR = 2
"""Spikes and unreadable records may pass by themselves, so they must last this many times as long
as lifeless hours."""

_CLEAR_AFTER_S = 2 * HOUR_S
"""One good hour does not show that a channel has recovered."""

_SETTLE_S = DAY_S
"""A channel that dies for some hours of every day keeps one alert."""

_Runs = dict[str, list[Mark]]
"""For each dead channel of a station, the marks of its unusable hours on end, newest first."""


def watch_dead_channels(
    project: Project, marks: Mapping[str, Mark], end_ns: int, now_ns: int
) -> None:
    """Judge the hour that ends at `end_ns`, from the mark of each channel in it.

    Hours without data, or with little, neither raise an alert nor clear one.
    """
    alerts = {alert.station: alert for alert in open_alerts(project, _RULE)}
    dead = _dead_channels(project, _unreported(project, marks), end_ns, alerted=alerts)
    findings = [
        _finding(station, runs, alerts.get(station), end_ns) for station, runs in dead.items()
    ]
    recovered = {station for station, alert in alerts.items() if _has_recovered(alert, marks)}
    update_alerts(
        project,
        _RULE,
        now_ns,
        findings,
        judged=recovered,
        clear_after_s=_CLEAR_AFTER_S,
        settle_s=_SETTLE_S,
    )


def _unreported(project: Project, marks: Mapping[str, Mark]) -> dict[str, Mark]:
    """Without the channels that the noise rule has called dead, as they faded."""
    noise_alerts = open_alerts(project, NOISE_RULE)
    reported = {each.evidence["channel"] for each in noise_alerts if each.kind == "dead_channel"}
    return {channel: mark for channel, mark in marks.items() if channel not in reported}


def _dead_channels(
    project: Project, marks: Mapping[str, Mark], end_ns: int, alerted: Container[str | None]
) -> dict[str, _Runs]:
    """By station. At one that is `alerted` already, a single lifeless hour is enough."""
    dead_hours = math.ceil(ns(project.settings.alerts.dead_s) / HOUR)
    mixed_hours = _MIXED_FACTOR * dead_hours
    dead: dict[str, _Runs] = defaultdict(dict)
    for channel, mark in marks.items():
        if mark not in _UNUSABLE:
            continue
        station = station_of(channel)
        run = _unusable_run(project, channel, end_ns, most_hours=mixed_hours)
        goes_on = station in alerted and mark in _LIFELESS
        lifeless_hours = sum(each in _LIFELESS for each in run)
        if goes_on or lifeless_hours >= dead_hours or len(run) == mixed_hours:
            dead[station][channel] = run
    return dead


def _unusable_run(project: Project, channel: str, end_ns: int, most_hours: int) -> list[Mark]:
    hours = project.table(CHANNEL_HOURS).where(col("start") < end_ns, channel=channel)
    newest_first = hours.order_by("-start").limit(most_hours).values("mark")
    return list(takewhile(lambda mark: mark in _UNUSABLE, newest_first))


def _has_recovered(alert: LoggedAlert, marks: Mapping[str, Mark]) -> bool:
    """A channel without a mark is out of use, and does not keep its alert from clearing."""
    return all(marks.get(channel, Mark.OK) is Mark.OK for channel in alert.evidence["channels"])


def _finding(station: str, runs: _Runs, alert: LoggedAlert | None, end_ns: int) -> Finding:
    longest = max(runs.values(), key=len)
    onset_ns = alert.onset if alert else end_ns - len(longest) * HOUR
    dead_s = (end_ns - onset_ns) / SECOND
    seen = " or ".join(words for mark, words in _UNUSABLE.items() if mark in longest)
    message = (
        f"No usable signal from {', '.join(runs)} for {describe_duration(dead_s)}, since "
        f"{iso(onset_ns)}: records arrive, but the hours hold {seen}."
    )
    return Finding(
        kind="dead_channel",
        station=station,
        onset_ns=onset_ns,
        value=dead_s,
        message=message,
        evidence={"channels": list(runs)},
    )
