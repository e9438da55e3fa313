"""From a rule's findings to alerts that are pending, firing, and in the end cleared.

A rule says only what it finds now. `update_alerts` compares that with the rule's open alerts.
"""

import logging
from collections.abc import Container, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple, Protocol, get_args

from noisemon.alerts.events import AlertJson, Event, record_event
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.store.tables import Table, Time
from noisemon.times import iso, ns

log = logging.getLogger(__name__)

Kind = Literal[
    "clock_error", "timestamp", "polarity", "orientation", "noise_level", "onl_change",
    "velocity_change", "dead_channel", "no_data", "latency", "metadata", "system",
    "response_change", "position", "unexplained_change",
]  # fmt: skip
"""What is wrong. docs/alerts.md explains each kind, and gives the unit of its value."""

Severity = Literal["notice", "warning", "critical"]
"""From the mildest to the gravest."""


def rank(severity: str | None) -> int:
    """Higher for a graver severity, and -1 for none."""
    return get_args(Severity).index(severity) if severity else -1


@dataclass(frozen=True)
class SharedCause:
    """What several stations' faults have in common, such as a leap second that all have missed.

    `key` is the same for all of them for as long as they last. `summary` is a sentence for people,
    which need not name the stations.
    """

    key: str
    summary: str


SHARED_CAUSE = "shared_cause"
"""The entry of an alert's evidence that holds its SharedCause."""

_ANNOUNCED_CAUSE = "announced_cause"
"""The entry that holds the key of the cause under which receivers know it. It is not shown."""


@dataclass(frozen=True)
class Finding:
    """A condition that holds now. `station` is None where it concerns the whole network.

    `subject` tells apart several findings of one rule at one station, such as bands. Findings
    with one `shared` cause each have their own alert, and reach people as one message.
    """

    kind: Kind
    station: str | None
    onset_ns: int
    value: float | None
    message: str
    severity: Severity = "warning"
    subject: str = ""
    evidence: Mapping[str, Any] = field(default_factory=dict)
    shared: SharedCause | None = None


class LoggedAlert(NamedTuple):
    """An alert is pending until it is `raised`, and then fires until it is `cleared`.

    The fault began at `onset`. The rule found it from `first_seen` to `last_seen`.
    """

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

    @staticmethod
    def from_json(stored: AlertJson) -> "LoggedAlert":
        """The alert that an event or a queued message holds."""
        return LoggedAlert._make(stored[name] for name in LoggedAlert._fields)

    def to_json(self) -> AlertJson:
        """The alert as an event or a queued message holds it."""
        return self._asdict()

    @property
    def shared(self) -> SharedCause | None:
        """The cause that it shares with other alerts, if any."""
        stored = (self.evidence or {}).get(SHARED_CAUSE)
        return SharedCause(**stored) if stored else None

    @property
    def announced_cause(self) -> str | None:
        """The key of the cause that it shared when it was last raised or escalated, if any."""
        return (self.evidence or {}).get(_ANNOUNCED_CAUSE)

    @property
    def shown_evidence(self) -> dict[str, Any]:
        """The evidence as users see it, which is the same live and in a backfill."""
        return _announced_under(None, self.evidence)

    def as_announced(self) -> "LoggedAlert":
        """The alert at the severity under which receivers know it."""
        return self._replace(severity=self.announced or self.severity)


def _announced_under(cause_key: str | None, evidence: dict[str, Any]) -> dict[str, Any]:
    """A copy of the evidence with this `announced_cause`."""
    marked = dict(evidence or {})
    marked.pop(_ANNOUNCED_CAUSE, None)
    if cause_key is not None:
        marked[_ANNOUNCED_CAUSE] = cause_key
    return marked


ALERT_LOG = Table(
    "alert_log",
    "Alerts as the rules keep them, the pending ones included.",
    LoggedAlert,
    key=("id",),
    span=("onset", "cleared"),
    public=False,
)

LAST_ALERT_ID = State[int]("last_alert", int, 0)
"""The id of the newest alert. It outlives the log, so that no id is ever used twice."""


def open_alerts(project: Project, rule: str | None = None) -> list[LoggedAlert]:
    """Those that are pending or firing, of one rule or of all."""
    alerts = project.table(ALERT_LOG).where(cleared=None)
    if rule is not None:
        alerts = alerts.where(rule=rule)
    return alerts.rows()


def drop_pending(project: Project, rule: str, unseen_since_ns: int) -> None:
    """Forget the rule's pending alerts that it has not found again since that time."""
    pending = project.table(ALERT_LOG).where(rule=rule, raised=None)
    pending.where(col("last_seen") < unseen_since_ns).delete()


def firing_stations(project: Project, *kinds: Kind) -> set[str]:
    """Those with a firing alert of one of the kinds, be it their own or one that they share."""
    stations: set[str] = set()
    for alert in open_alerts(project):
        if alert.kind in kinds and alert.raised is not None:
            stations.update(stations_of(alert))
    return stations


class _AboutStations(Protocol):
    """An alert as it is logged, or as it is shown."""

    @property
    def station(self) -> str | None: ...

    @property
    def evidence(self) -> dict[str, Any]: ...


def stations_of(alert: _AboutStations) -> list[str]:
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
) -> list[LoggedAlert]:
    """Bring one rule's alerts in line with everything that it finds now.

    A finding is raised once it has lasted `raise_after_s`, and cleared once it has been absent
    for `clear_after_s`. The alerts of stations that are not in `judged` stay as they are: no
    verdict is not a clean bill of health. An alert that came back within `settle_s` of being
    cleared must be absent for that long, so an intermittent fault is not announced again and again.

    Only a live project announces alerts. One that a backfill left firing is announced when live
    operation finds it again, and whoever was told of an alert is told of its end.

    Returns the alert of each finding, pending or firing, in the order of the findings.
    """
    findings = list(findings)
    current: dict[_Identity, LoggedAlert] = {}
    with project.results.db.writing():
        unconfirmed = {_identity(alert): alert for alert in open_alerts(project, rule)}
        # Of several findings about one thing, the last counts.
        distinct = {_identity(finding): finding for finding in findings}
        for identity, finding in distinct.items():
            earlier = unconfirmed.pop(identity, None)
            alert = _found(project, rule, finding, earlier, now_ns)
            current[identity] = _confirm(project, alert, now_ns, raise_after_s)
        for alert in unconfirmed.values():
            if judged is None or alert.station in judged:
                _note_absence(project, alert, now_ns, clear_after_s, settle_s)
    return [current[_identity(finding)] for finding in findings]


class _Identity(NamedTuple):
    """What a finding shares with the alert that it continues."""

    kind: Kind
    station: str | None
    subject: str


def _identity(about: Finding | LoggedAlert) -> _Identity:
    return _Identity(about.kind, about.station, about.subject)


def _found(
    project: Project, rule: str, finding: Finding, earlier: LoggedAlert | None, now_ns: int
) -> LoggedAlert:
    """The finding as an alert, which continues the earlier one or else is new and pending."""
    evidence = dict(finding.evidence)
    if finding.shared:
        evidence[SHARED_CAUSE] = asdict(finding.shared)
    return LoggedAlert(
        id=earlier.id if earlier else _take_id(project),
        rule=rule,
        kind=finding.kind,
        station=finding.station,
        subject=finding.subject,
        severity=finding.severity,
        onset=finding.onset_ns,
        first_seen=earlier.first_seen if earlier else now_ns,
        last_seen=now_ns,
        raised=earlier.raised if earlier else None,
        cleared=None,
        value=finding.value,
        message=finding.message,
        evidence=_announced_under(earlier.announced_cause if earlier else None, evidence),
        announced=earlier.announced if earlier else None,
    )


def _take_id(project: Project) -> int:
    db = project.results.db
    alert_id = db.recall(LAST_ALERT_ID) + 1
    db.remember(LAST_ALERT_ID, alert_id)
    return alert_id


def _confirm(
    project: Project, alert: LoggedAlert, now_ns: int, raise_after_s: float
) -> LoggedAlert:
    """Store an alert whose condition holds, and raise and announce it if that is due."""
    if alert.raised is None and now_ns - alert.first_seen >= ns(raise_after_s):
        alert = alert._replace(raised=now_ns)
        _log_change(alert, Event.RAISED, now_ns)
    is_news = rank(alert.severity) > rank(alert.announced)
    if is_news and project.live and alert.raised is not None:
        event = Event.ESCALATED if alert.announced else Event.RAISED
        # In the public outbox table, these two events give the onset under both of its names.
        record_event(project, event, alert.to_json() | {"onset_ns": alert.onset})
        evidence = _announced_under(alert.shared.key if alert.shared else None, alert.evidence)
        alert = alert._replace(announced=alert.severity, evidence=evidence)
    project.table(ALERT_LOG).put([alert])
    return alert


def _note_absence(
    project: Project, alert: LoggedAlert, now_ns: int, clear_after_s: float, settle_s: float
) -> None:
    """A pending alert leaves no trace. A firing one is cleared once it has been absent for long."""
    if alert.raised is None:
        project.table(ALERT_LOG).where(id=alert.id).delete()
        return
    needed_s = clear_after_s
    if settle_s and _is_relapse(project, alert, settle_s):
        needed_s = max(clear_after_s, settle_s)
    if now_ns - alert.last_seen < ns(needed_s):
        return
    cleared = alert._replace(cleared=now_ns)
    project.table(ALERT_LOG).put([cleared])
    _log_change(cleared, Event.CLEARED, now_ns)
    if cleared.announced:
        record_event(project, Event.CLEARED, cleared.as_announced().to_json())


def _is_relapse(project: Project, alert: LoggedAlert, within_s: float) -> bool:
    """Whether an alert about the same thing was cleared shortly before this one began."""
    shortly_before = col("cleared").between(alert.first_seen - ns(within_s), alert.first_seen)
    lately_cleared = project.table(ALERT_LOG).where(shortly_before)
    alike = lately_cleared.where(rule=alert.rule, station=alert.station, subject=alert.subject)
    return alike.exists()


def _log_change(alert: LoggedAlert, event: Event, now_ns: int) -> None:
    needs_action = event is Event.RAISED and alert.severity != "notice"
    level = logging.WARNING if needs_action else logging.INFO
    log.log(level, "%s %s at %s: %s", alert.kind, event, iso(now_ns), alert.message)
