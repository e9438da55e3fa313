"""A durable queue of messages for each receiver. Its times are by the wall clock.

The queue is kept beside the operators' words rather than with the results, so that a long
analysis step never stands between sending a message and noting that it was sent.
"""

from collections.abc import Collection, Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from noisemon.alerts.events import ALERT_EVENTS, AlertEvent, AlertJson, Event
from noisemon.alerts.lifecycle import Kind, LoggedAlert, open_alerts, rank
from noisemon.store.conditions import col
from noisemon.store.operator import ACKNOWLEDGEMENTS, is_silenced
from noisemon.store.project import Project
from noisemon.store.selection import Selection
from noisemon.store.state import State
from noisemon.store.tables import Home, Table, Time
from noisemon.times import DAY, ns

KEPT_NS = 30 * DAY
"""Finished messages are kept long enough to look into a missed alert, and take little room."""

LONGEST_CREDIBLE_REST_NS = DAY
"""No message is told to rest this long. If one seems to be, the wall clock was set back."""


class DeliveryState(StrEnum):
    """What has become of a message."""

    WAITING = "waiting"
    SENT = "sent"
    DROPPED = "dropped"


class QueuedMessage(NamedTuple):
    """One message to one receiver. `alert` is as it was when the message was queued."""

    receiver: str
    queued: Time
    alert_id: int
    kind: Kind
    station: str | None
    event: Event
    state: DeliveryState
    attempts: int
    next_attempt: Time | None
    """Set only while the message rests, after the receiver has refused it."""
    finished: Time | None
    reason: str | None
    """Why the last attempt failed, or why the message was dropped."""
    alert: AlertJson


OUTBOX = Table(
    "outbox",
    "Each message to each receiver: waiting, sent, or dropped for the reason given.",
    QueuedMessage,
    key=("queued", "receiver"),
    span=("queued", "finished"),
    home=Home.OPERATOR,
)

LAST_TAKEN_EVENT_ID = State[int]("last_event", int, 0)
"""The newest event that has been copied to the queues. It is kept in the queues' database."""


def waiting(project: Project) -> Selection[QueuedMessage]:
    """The messages that are neither sent nor dropped."""
    return project.table(OUTBOX).where(finished=None)


def take_events(project: Project, receivers: Collection[str]) -> None:
    """Copy each new event to every receiver's queue, exactly once."""
    events = _untaken_events(project).order_by("id").rows()
    if not events:
        return
    db = project.operator.db
    with db.writing():
        for change in events:
            if _is_delivered(project, LoggedAlert.from_json(change.alert).severity):
                copies = [_new(name, change.id, change.event, change.alert) for name in receivers]
                project.table(OUTBOX).put(copies)
        db.remember(LAST_TAKEN_EVENT_ID, events[-1].id)


def announced_alerts(project: Project) -> list[LoggedAlert]:
    """The firing alerts that receivers should know of, at the severity that they were told."""
    alerts = open_alerts(project)
    return [alert.as_announced() for alert in alerts if _is_delivered(project, alert.announced)]


def queue_reminders(project: Project, receivers: Collection[str], now_ns: int) -> None:
    """For alerts that nobody has acknowledged. A new receiver learns of them in the same way."""
    every_ns = ns(project.settings.alerts.remind_s)
    alerts = announced_alerts(project) if every_ns else []
    if not alerts:
        return
    acknowledged = set(project.table(ACKNOWLEDGEMENTS).values("id"))
    changing = {LoggedAlert.from_json(each.alert).id for each in _untaken_events(project).rows()}
    silences = project.operator.silences(now_ns)
    last_told_ns = _last_told_ns(project, alerts, now_ns)
    reminders = []
    for place, alert in enumerate(alerts):
        if alert.id in acknowledged or alert.id in changing or is_silenced(alert, silences):
            continue
        # The time identifies a message within its queue, so each gets a nanosecond of its own.
        queued_ns = now_ns + place
        for name in receivers:
            if now_ns - last_told_ns.get((name, alert.id), 0) >= every_ns:
                reminders.append(_new(name, queued_ns, Event.REMINDER, alert.to_json()))
    project.table(OUTBOX).put(reminders)


def due(project: Project, receiver: str, now_ns: int, insist: bool) -> list[QueuedMessage]:
    """For each alert, the oldest waiting message, unless it is silenced or resting.

    An alert that comes and goes within a silence is never sent. One that outlasts it is sent
    when the silence ends. With `insist`, no message rests.
    """
    silences = project.operator.silences(now_ns)
    by_alert: dict[int, list[QueuedMessage]] = {}
    for message in waiting(project).where(receiver=receiver).order_by("queued").rows():
        by_alert.setdefault(message.alert_id, []).append(message)
    found = []
    for messages in by_alert.values():
        oldest = messages[0]
        if oldest.event is not Event.CLEARED and is_silenced(oldest, silences):
            _drop_if_cleared(project, messages, now_ns)
        elif insist or not _is_resting(oldest, now_ns):
            found.append(oldest)
    return found


def finish(
    project: Project, messages: Iterable[QueuedMessage], now_ns: int, dropped_for: str | None = None
) -> None:
    """Note that the messages were sent, or else the reason for which they never will be."""
    state = DeliveryState.DROPPED if dropped_for else DeliveryState.SENT
    project.table(OUTBOX).put(
        message._replace(state=state, finished=now_ns, reason=dropped_for, next_attempt=None)
        for message in messages
    )


def tidy(project: Project, receivers: Collection[str], now_ns: int) -> None:
    """Drop what waits for receivers that are gone, and delete old messages and events."""
    orphans = [message for message in waiting(project).rows() if message.receiver not in receivers]
    finish(project, orphans, now_ns, "the receiver was removed from the settings")
    # An alert's last message tells when its next reminder is due, and must stay until then.
    kept_ns = max(KEPT_NS, ns(project.settings.alerts.remind_s))
    project.table(OUTBOX).where(col("finished") < now_ns - kept_ns).delete()

    last_taken_id = project.operator.db.recall(LAST_TAKEN_EVENT_ID)
    old_events = project.table(ALERT_EVENTS).where(col("id") < min(last_taken_id, now_ns - KEPT_NS))
    # Even a deletion of nothing would wait for the analyses to let go of the results.
    if old_events.exists():
        old_events.delete()


def _untaken_events(project: Project) -> Selection[AlertEvent]:
    last_taken_id = project.operator.db.recall(LAST_TAKEN_EVENT_ID)
    return project.table(ALERT_EVENTS).where(col("id") > last_taken_id)


def _is_delivered(project: Project, severity: str | None) -> bool:
    return rank(severity) >= rank(project.settings.alerts.deliver_from)


def _new(receiver: str, queued_ns: int, event: Event, stored: AlertJson) -> QueuedMessage:
    alert = LoggedAlert.from_json(stored)
    return QueuedMessage(
        receiver=receiver,
        queued=queued_ns,
        alert_id=alert.id,
        kind=alert.kind,
        station=alert.station,
        event=event,
        state=DeliveryState.WAITING,
        attempts=0,
        next_attempt=None,
        finished=None,
        reason=None,
        alert=stored,
    )


class _Finished(NamedTuple):
    receiver: str
    alert_id: int
    finished: Time | None


def _last_told_ns(
    project: Project, alerts: Iterable[LoggedAlert], now_ns: int
) -> dict[tuple[str, int], int]:
    """By receiver and alert id, when the last message was finished, or now if one waits."""
    about_them = project.table(OUTBOX).where(col("alert_id").among(alert.id for alert in alerts))
    last_ns: dict[tuple[str, int], int] = {}
    for message in about_them.parts(_Finished):
        told_ns = now_ns if message.finished is None else message.finished
        key = (message.receiver, message.alert_id)
        last_ns[key] = max(told_ns, last_ns.get(key, told_ns))
    return last_ns


def _drop_if_cleared(project: Project, messages: Sequence[QueuedMessage], now_ns: int) -> None:
    """Drop a silenced alert's messages once it has ended. Whoever heard of it hears of its end."""
    if messages[-1].event is not Event.CLEARED:
        return
    unheard_of = messages[0].event is Event.RAISED
    finish(project, messages if unheard_of else messages[:-1], now_ns, "silenced")


def _is_resting(message: QueuedMessage, now_ns: int) -> bool:
    if message.next_attempt is None:
        return False
    return 0 < message.next_attempt - now_ns <= LONGEST_CREDIBLE_REST_NS
