"""From a rule's findings to alerts that are pending, firing, and in the end cleared."""

import logging
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from noisemon.store.project import Project
from noisemon.store.tables import Json, Row, Table, Time
from noisemon.times import iso, ns

log = logging.getLogger(__name__)

Kind = Literal[
    "clock_error", "timestamp", "polarity", "orientation", "noise_level", "onl_change",
    "velocity_change", "dead_channel", "no_data", "latency", "metadata", "system",
]  # fmt: skip
Severity = Literal["notice", "warning", "critical"]

ALERT_LOG = Table(
    "alert_log",
    "Alerts as the rules keep them, the pending ones included.",
    {
        "id": int,
        "rule": str,
        "kind": str,
        "station": str,
        "subject": str,
        "severity": str,
        "onset": Time,
        "first_seen": Time,
        "last_seen": Time,
        "raised": Time,
        "cleared": Time,
        "value": float,
        "message": str,
        "evidence": Json,
    },
    key=("id",),
    span=("onset", "cleared"),
    public=False,
)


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


def open_alerts(project: Project, rule: str | None = None) -> list[Row]:
    """Those that are pending or firing."""
    return ALERT_LOG.get(project.results.db, "cleared is null and rule = coalesce(?, rule)", rule)


def update_alerts(
    project: Project,
    rule: str,
    now_ns: int,
    findings: Iterable[Finding],
    judged: Container[str | None] | None = None,
    raise_after_s: float = 0,
    clear_after_s: float = 0,
) -> None:
    """Bring one rule's alerts in line with everything that it finds now.

    A finding is raised once it has lasted `raise_after_s`, and cleared once it has been absent
    for `clear_after_s`. The alerts of stations that are not in `judged` stay as they are: no
    verdict is not a clean bill of health.
    """
    db = project.results.db
    with db.writing():
        current = {(a["kind"], a["station"], a["subject"]): a for a in open_alerts(project, rule)}
        for finding in findings:
            alert = current.pop((finding.kind, finding.station, finding.subject), None)
            alert = (alert or _new(project, rule, now_ns)) | _columns(finding, now_ns)
            due = alert["raised"] is None and now_ns - alert["first_seen"] >= ns(raise_after_s)
            ALERT_LOG.put(db, [alert | {"raised": now_ns} if due else alert])
            if due:
                _announce(project, alert, "raised", now_ns)
        for alert in current.values():
            if judged is not None and alert["station"] not in judged:
                continue
            if alert["raised"] is None:
                ALERT_LOG.delete(db, "id = ?", alert["id"])
            elif now_ns - alert["last_seen"] >= ns(clear_after_s):
                ALERT_LOG.put(db, [alert | {"cleared": now_ns}])
                _announce(project, alert, "cleared", now_ns)


def _new(project: Project, rule: str, now_ns: int) -> Row:
    number = project.results.db.recall("last_alert", 0) + 1
    project.results.db.remember("last_alert", number)
    return {"id": number, "rule": rule, "first_seen": now_ns, "raised": None}


def _columns(finding: Finding, now_ns: int) -> Row:
    values = dict(vars(finding), last_seen=now_ns, evidence=dict(finding.evidence))
    return values | {"onset": finding.onset_ns}


def _announce(project: Project, alert: Row, event: str, now_ns: int) -> None:
    level = logging.WARNING if event == "raised" else logging.INFO
    log.log(level, "%s %s at %s: %s", alert["kind"], event, iso(now_ns), alert["message"])
