"""Every alert that was ever raised, with what operators have said of it."""

import time
from typing import Any, NamedTuple

from noisemon.alerts.lifecycle import ALERT_LOG, Kind, LoggedAlert, Severity
from noisemon.store.conditions import Condition, col
from noisemon.store.operator import ACKNOWLEDGEMENTS, Acknowledgement, is_silenced
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.tables import Time


class Alert(NamedTuple):
    """An alert as users see it. `station` is None where it concerns several, or none."""

    id: int
    kind: Kind
    station: str | None
    severity: Severity
    onset: Time
    raised: Time
    cleared: Time | None
    value: float | None
    message: str
    evidence: dict[str, Any]
    acknowledged: Time | None
    acknowledged_by: str | None
    comment: str | None
    silenced: bool


def raised_alerts(
    project: Project, *conditions: Condition, newest: int | None = None, by: str = "id"
) -> list[Alert]:
    """Those that meet the conditions. With `newest`, only that many, descending `by`."""
    wanted = project.table(ALERT_LOG).where(col("raised").is_known(), *conditions)
    if newest is not None:
        wanted = wanted.order_by(f"-{by}").limit(newest)
    logged = wanted.rows()
    first_id = min((alert.id for alert in logged), default=0)
    notes = project.table(ACKNOWLEDGEMENTS).where(col("id") >= first_id).rows()
    note_of = {note.id: note for note in notes}
    silences = project.operator.silences(time.time_ns())
    return [
        _shown(alert, note_of.get(alert.id), alert.cleared is None and is_silenced(alert, silences))
        for alert in logged
    ]


def _shown(alert: LoggedAlert, note: Acknowledgement | None, silenced: bool) -> Alert:
    assert alert.raised is not None
    return Alert(
        id=alert.id,
        kind=alert.kind,
        station=alert.station,
        severity=alert.severity,
        onset=alert.onset,
        raised=alert.raised,
        cleared=alert.cleared,
        value=alert.value,
        message=alert.message,
        evidence=alert.shown_evidence,
        acknowledged=note.acknowledged if note else None,
        acknowledged_by=note.acknowledged_by if note else None,
        comment=note.comment if note else None,
        silenced=silenced,
    )


ALERTS = ComputedTable(
    "alerts",
    "Every alert that was ever raised.",
    Alert,
    key=("id",),
    span=("onset", "cleared"),
    compute=raised_alerts,
)
