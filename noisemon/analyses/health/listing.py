"""Alerts as the rows of a listing, which other analyses' pages show too.

`status` imports this module, so it must not import the rules.
"""

from collections.abc import Iterable
from enum import StrEnum

from noisemon.alerts.history import ALERTS, Alert, raised_alerts
from noisemon.alerts.lifecycle import rank
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.query import Shown, shown
from noisemon.views.page import Column, Listing
from noisemon.views.plot import Chosen

SEVERITY = Column("severity", "Severity", style="badge")
STATION = Column("station", "Station", link="station?station={station}")
KIND = Column("kind", "Kind", link="alert?id={id}")
MESSAGE = Column("message", "What was found", style="wrap")
ONSET = Column("onset", "Onset", "UTC")
CLEARED = Column("cleared", "Cleared", "UTC")
STATUS = Column("status", "Status", style="badge")


class Status(StrEnum):
    """Where an alert stands. The first that fits is given."""

    CLEARED = "cleared"
    SILENCED = "silenced"
    ACKNOWLEDGED = "acknowledged"
    FIRING = "firing"


def listed(alerts: Iterable[Alert]) -> list[Shown]:
    """The rows of a listing, each with its `status` and the `actions` that it offers.

    Alerts that nobody has seen to come first, and then the others that have not cleared. Within
    each, the gravest and then the newest are at the top. Cleared alerts follow, newest first.
    """
    ordered = sorted(alerts, key=_urgency, reverse=True)
    rows = shown(ALERTS, ordered)
    for alert, row in zip(ordered, rows, strict=True):
        row["status"] = _status(alert)
        row["actions"] = _actions(alert)
        # It can be long, and only the alert's own page shows it.
        row["evidence"] = None
    return rows


def _urgency(alert: Alert) -> tuple[bool, bool, int, int]:
    """A sort key that is greater for an alert that belongs higher in a listing."""
    is_open = not alert.cleared
    is_unattended = _status(alert) is Status.FIRING
    gravity = rank(alert.severity) if is_open else 0
    return is_open, is_unattended, gravity, alert.id


def _status(alert: Alert) -> Status:
    if alert.cleared:
        return Status.CLEARED
    if alert.silenced:
        return Status.SILENCED
    if alert.acknowledged:
        return Status.ACKNOWLEDGED
    return Status.FIRING


def _actions(alert: Alert) -> list[str]:
    """The names of the dashboard's forms that can still be used on the alert."""
    if alert.cleared:
        return []
    actions = []
    if not alert.acknowledged:
        actions.append("acknowledge")
    if not alert.silenced:
        actions.append("silence")
    return actions


def _firing(project: Project, _: Chosen) -> list[Shown]:
    return listed(raised_alerts(project, col("cleared").equals(None)))


FIRING = Listing(
    "Firing alerts",
    _firing,
    [SEVERITY, STATION, KIND, MESSAGE, ONSET, STATUS],
    empty="No alert is firing.",
)
