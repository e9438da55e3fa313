"""From a rule's findings to alerts that are pending, firing, and in the end cleared."""

import logging
import time
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol, get_args

from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.tables import Row, Table, Time
from noisemon.times import iso, ns

log = logging.getLogger(__name__)

Kind = Literal[
    "clock_error", "timestamp", "polarity", "orientation", "noise_level", "onl_change",
    "velocity_change", "dead_channel", "no_data", "latency", "metadata", "system",
]  # fmt: skip
Severity = Literal["notice", "warning", "critical"]


class LoggedAlert(NamedTuple):
    """An alert is pending until it is `raised`, and then fires until it is `cleared`."""

    id: int
    rule: str
    kind: Kind
    station: str | None
    subject: str
    severity: Severity
    onset: Time
    first_seen: Time
    last_seen: Time
    raised: Time | None
    cleared: Time | None
    value: float | None
    message: str
    evidence: dict[str, Any]
    announced: Severity | None
    """The highest severity that receivers have been told of."""


ALERT_LOG = Table(
    "alert_log",
    ("Alerts as the rules keep them, the pending ones included."),
    LoggedAlert,
    key=("id",),
    span=("onset", "cleared"),
    public=False,
)


class AlertEvent(NamedTuple):
    id: int
    event: str | None
    alert: Any


ALERT_EVENTS = Table(
    "alert_events",
    ("What receivers are to be told, written in the transaction that changes the alert."),
    AlertEvent,
    key=("id",),
    public=False,
)


def rank(severity: str | None) -> int:
    """Higher for a graver severity, and -1 for none."""
    return get_args(Severity).index(severity) if severity else -1


@dataclass(frozen=True)
class Finding:
    """A condition that holds now. `station` is None where it concerns the whole network.

    `subject` tells apart several findings of one rule at one station, such as bands.
    """

    kind: Kind
    station: str | None
    onset_ns: int
    value: float | None
    message: str
    severity: Severity = "warning"
    subject: str = ""
    evidence: Mapping[str, Any] = field(default_factory=dict)


def open_alerts(project: Project, rule: str | None = None) -> list[LoggedAlert]:
    """Those that are pending or firing."""
    alerts = project.table(ALERT_LOG).where(cleared=None)
    return (alerts if rule is None else alerts.where(rule=rule)).rows()


def drop_pending(project: Project, rule: str, unseen_since_ns: int) -> None:
    """Forget the rule's pending alerts that it has not found again since that time."""
    pending = project.table(ALERT_LOG).where(rule=rule, raised=None)
    pending.where(col("last_seen") < unseen_since_ns).delete()


def firing_stations(project: Project, *kinds: Kind) -> set[str]:
    """Those with a firing alert of one of the kinds, be it their own or one that they share."""
    alerts = [a for a in open_alerts(project) if a["kind"] in kinds and a["raised"] is not None]
    return {station for alert in alerts for station in stations_of(alert)}


class _About(Protocol):
    @property
    def station(self) -> str | None: ...

    @property
    def evidence(self) -> dict[str, Any]: ...


def stations_of(alert: _About) -> list[str]:
    """The alert's own station, or all of those that share it, which its evidence lists."""
    if alert.station:
        return [alert.station]
    shared = (alert.evidence or {}).get("stations")
    return shared if isinstance(shared, list) else []


def update_alerts(
    project: Project,
    rule: str,
    now_ns: int,
    findings: Iterable[Finding],
    judged: Container[str | None] | None = None,
    raise_after_s: float = 0,
    clear_after_s: float = 0,
    settle_s: float = 0,
) -> None:
    """Bring one rule's alerts in line with everything that it finds now.

    A finding is raised once it has lasted `raise_after_s`, and cleared once it has been absent
    for `clear_after_s`. The alerts of stations that are not in `judged` stay as they are: no
    verdict is not a clean bill of health. An alert that came back within `settle_s` of being
    cleared must be absent for that long, so an intermittent fault is not announced again and again.

    Only a live project announces alerts. One that a backfill left firing is announced when live
    operation finds it again, and whoever was told of an alert is told of its end.
    """
    db = project.results.db
    with db.writing():
        current = {(a["kind"], a["station"], a["subject"]): a for a in open_alerts(project, rule)}
        for finding in {(f.kind, f.station, f.subject): f for f in findings}.values():
            alert = current.pop((finding.kind, finding.station, finding.subject), None)
            alert = (alert or _new(project, rule, now_ns)) | _columns(finding, now_ns)
            if alert["raised"] is None and now_ns - alert["first_seen"] >= ns(raise_after_s):
                alert["raised"] = now_ns
                _log(alert, "raised", now_ns)
            news = rank(alert["severity"]) > rank(alert["announced"])
            if news and project.live and alert["raised"] is not None:
                _queue(project, alert, "escalated" if alert["announced"] else "raised")
                alert["announced"] = alert["severity"]
            ALERT_LOG.put(db, [alert])
        for alert in current.values():
            if judged is not None and alert["station"] not in judged:
                continue
            if alert["raised"] is None:
                ALERT_LOG.delete(db, "id = ?", alert["id"])
            elif now_ns - alert["last_seen"] >= ns(
                max(clear_after_s, settle_s if _relapsed(project, alert, settle_s) else 0)
            ):
                alert = alert | {"cleared": now_ns}
                ALERT_LOG.put(db, [alert])
                _log(alert, "cleared", now_ns)
                if alert["announced"]:
                    _queue(project, alert | {"severity": alert["announced"]}, "cleared")


def _relapsed(project: Project, alert: Row, within_s: float) -> bool:
    where = "cleared between ? and ? and rule = ? and station is ? and subject = ? limit 1"
    span = alert["first_seen"] - ns(within_s), alert["first_seen"]
    same = alert["rule"], alert["station"], alert["subject"]
    return bool(within_s and ALERT_LOG.get(project.results.db, where, *span, *same))


def _new(project: Project, rule: str, now_ns: int) -> Row:
    number = project.results.db.recall("last_alert", 0) + 1
    project.results.db.remember("last_alert", number)
    return {"id": number, "rule": rule, "first_seen": now_ns} | dict.fromkeys(
        ("raised", "cleared", "announced")
    )


def _columns(finding: Finding, now_ns: int) -> Row:
    values = dict(vars(finding), last_seen=now_ns, evidence=dict(finding.evidence))
    return values | {"onset": finding.onset_ns}


def _queue(project: Project, alert: Row, event: str) -> None:
    """An event's id is its time by the wall clock, made unique and ascending."""
    db = project.results.db
    number = max(time.time_ns(), db.recall("last_event", 0) + 1)
    db.remember("last_event", number)
    ALERT_EVENTS.put(db, [{"id": number, "event": event, "alert": alert}])


def _log(alert: Row, event: str, now_ns: int) -> None:
    level = logging.WARNING if event == "raised" and rank(alert["severity"]) else logging.INFO
    log.log(level, "%s %s at %s: %s", alert["kind"], event, iso(now_ns), alert["message"])
