"""One alert, or one message, for many stations that fail in the same way."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace

from noisemon.alerts.lifecycle import SHARED_CAUSE, Finding, LoggedAlert, rank, stations_of

MOST_NAMED = 8
"""A message with more names would not fit a line of chat. The evidence lists them all."""


def listed(names: Iterable[str]) -> str:
    """The first few names in alphabetical order, and a count of the rest."""
    ordered = sorted(names)
    named = ", ".join(ordered[:MOST_NAMED])
    unnamed = len(ordered) - MOST_NAMED
    return f"{named} and {unnamed} more" if unnamed > 0 else named


def gathered(findings: Sequence[Finding], size: int, subject: str, what: str) -> list[Finding]:
    """The findings, or one in their place if they concern `size` stations or more.

    `what` continues the words "12 stations". The shared finding has the gravest severity, and
    the onset and value of the earliest.
    """
    stations = sorted({finding.station for finding in findings if finding.station})
    if len(stations) < size:
        return list(findings)
    earliest = min(findings, key=lambda finding: finding.onset_ns)
    gravest = max(findings, key=lambda finding: rank(finding.severity))
    shared = replace(
        earliest,
        station=None,
        message=f"{len(stations)} stations {what}: {listed(stations)}.",
        severity=gravest.severity,
        subject=subject,
        evidence={"stations": stations},
    )
    return [shared]


def as_one(alerts: Sequence[LoggedAlert]) -> LoggedAlert:
    """What a message says of several alerts that share a cause. It is never stored.

    It is the gravest of them, with the earliest onset, and with the cause and all their stations
    in place of its own message and evidence.
    """
    gravest = max(alerts, key=lambda alert: rank(alert.severity))
    cause = gravest.shared
    assert cause is not None
    stations = sorted({station for alert in alerts for station in stations_of(alert)})
    sentence = cause.summary.rstrip(".")
    return gravest._replace(
        station=None,
        onset=min(alert.onset for alert in alerts),
        message=f"{sentence}. Stations: {listed(stations)}.",
        evidence={"stations": stations, SHARED_CAUSE: asdict(cause)},
    )
