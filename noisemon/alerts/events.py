"""The changes of alerts that receivers are to be told of.

An event is written in the transaction that changes its alert, so neither exists without the
other. The outbox later copies it to each receiver's queue.
"""

import time
from enum import StrEnum
from typing import Any, NamedTuple, TypeAlias

from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.store.tables import Table

AlertJson: TypeAlias = dict[str, Any]
"""An alert as it was at one moment. `LoggedAlert.from_json` reads it."""


class Event(StrEnum):
    """Why a receiver is told of an alert."""

    RAISED = "raised"
    ESCALATED = "escalated"
    """It has become graver than the receivers were told."""
    CLEARED = "cleared"
    REMINDER = "reminder"
    TEST = "test"


class AlertEvent(NamedTuple):
    """One change. Its `id` is its time by the wall clock, made unique and ascending."""

    id: int
    event: Event
    alert: AlertJson


ALERT_EVENTS = Table(
    "alert_events",
    "What receivers are to be told, written in the transaction that changes the alert.",
    AlertEvent,
    key=("id",),
    public=False,
)

LAST_EVENT_ID = State[int]("last_event", int, 0)
"""The id of the newest event, which the next exceeds even if the wall clock is set back."""


def record_event(project: Project, event: Event, alert: AlertJson) -> None:
    """Note a change. Call this within the transaction that makes it."""
    db = project.results.db
    event_id = max(time.time_ns(), db.recall(LAST_EVENT_ID) + 1)
    db.remember(LAST_EVENT_ID, event_id)
    project.table(ALERT_EVENTS).put([AlertEvent(id=event_id, event=event, alert=alert)])
