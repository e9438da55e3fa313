"""A durable queue of messages for each receiver. Its times are by the wall clock.

The queue is kept beside the operators' words rather than with the results, so that a long
analysis step never stands between sending a message and noting that it was sent.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

from noisemon.alerts.lifecycle import ALERT_EVENTS, open_alerts, rank
from noisemon.store.operator import ACKNOWLEDGEMENTS, is_silenced
from noisemon.store.project import Project
from noisemon.store.tables import Home, Row, Table, Time
from noisemon.times import DAY, ns

_KEPT_NS = 30 * DAY


class OutboxRow(NamedTuple):
    receiver: str
    queued: Time
    alert_id: int | None
    kind: str | None
    station: str | None
    event: str | None
    state: str | None
    attempts: int | None
    next_attempt: Time | None
    finished: Time | None
    reason: str | None
    alert: Any


OUTBOX = Table(
    "outbox",
    ("Each message to each receiver: waiting, sent, or dropped for the reason given."),
    OutboxRow,
    key=("queued", "receiver"),
    span=("queued", "finished"),
    home=Home.OPERATOR,
)


def take_events(project: Project, receivers: Collection[str]) -> None:
    """Copy each new event to every receiver's queue, exactly once."""
    db, results = project.operator.db, project.results.db
    events = ALERT_EVENTS.get(results, "id > ? order by id", db.recall("last_event", 0))
    if not events:
        return
    least = rank(project.settings.alerts.deliver_from)
    with db.writing():
        for each in events:
            if rank(each["alert"]["severity"]) >= least:
                rows = [_row(name, each["id"], each["event"], each["alert"]) for name in receivers]
                OUTBOX.put(db, rows)
        db.remember("last_event", events[-1]["id"])


def standing(project: Project) -> list[Row]:
    """The firing alerts that receivers should know of, at the severity that they were told."""
    least = rank(project.settings.alerts.deliver_from)
    alerts = [alert for alert in open_alerts(project) if rank(alert["announced"]) >= least]
    return [alert | {"severity": alert["announced"]} for alert in alerts]


def queue_reminders(project: Project, receivers: Collection[str], now_ns: int) -> None:
    """For alerts that nobody has acknowledged. A new receiver learns of them in the same way."""
    db, every_ns = project.operator.db, ns(project.settings.alerts.remind_s)
    alerts = standing(project) if every_ns else []
    if not alerts:
        return
    OUTBOX.ensure(db)
    acknowledged = {row["id"] for row in ACKNOWLEDGEMENTS.get(db)}
    silences = project.operator.silences(now_ns)
    unseen = ALERT_EVENTS.get(project.results.db, "id > ?", db.recall("last_event", 0))
    skipped = acknowledged | {event["alert"]["id"] for event in unseen}
    sql = "select receiver, alert_id, max(coalesce(finished, ?)) from outbox group by 1, 2"
    last = {(name, number): time_ns for name, number, time_ns in db.tuples(sql, now_ns)}
    rows = [
        _row(name, now_ns + k, "reminder", alert)
        for k, alert in enumerate(alerts)
        for name in receivers
        if alert["id"] not in skipped
        and now_ns - last.get((name, alert["id"]), 0) >= every_ns
        and not is_silenced(alert, silences)
    ]
    OUTBOX.put(db, rows)


def due(project: Project, receiver: str, now_ns: int, insist: bool) -> list[Row]:
    """For each alert, the oldest waiting message, unless it is silenced or resting.

    An alert that comes and goes within a silence is never sent. One that outlasts it is sent
    when the silence ends. With `insist`, no message rests.
    """
    db, silences = project.operator.db, project.operator.silences(now_ns)
    queues: dict[int, list[Row]] = {}
    for row in OUTBOX.get(db, "finished is null and receiver = ? order by queued", receiver):
        queues.setdefault(row["alert_id"], []).append(row)
    found = []
    for queue in queues.values():
        first = queue[0]
        if first["event"] != "cleared" and is_silenced(first, silences):
            if queue[-1]["event"] == "cleared":
                unheard = first["event"] == "raised"
                finish(project, queue if unheard else queue[:-1], now_ns, "silenced")
        elif insist or not 0 < (first["next_attempt"] or 0) - now_ns <= DAY:
            found.append(first)
    return found


def finish(project: Project, rows: list[Row], now_ns: int, dropped: str | None = None) -> None:
    ending = {"state": "dropped" if dropped else "sent", "finished": now_ns, "reason": dropped}
    OUTBOX.put(project.operator.db, [row | ending | {"next_attempt": None} for row in rows])


def tidy(project: Project, receivers: Collection[str], now_ns: int) -> None:
    db = project.operator.db
    orphans = [
        row for row in OUTBOX.get(db, "finished is null") if row["receiver"] not in receivers
    ]
    finish(project, orphans, now_ns, "the receiver was removed from the settings")
    OUTBOX.delete(db, "finished < ?", now_ns - max(_KEPT_NS, ns(project.settings.alerts.remind_s)))
    done_ns = min(db.recall("last_event", 0), now_ns - _KEPT_NS)
    if ALERT_EVENTS.get(project.results.db, "id < ? limit 1", done_ns):
        ALERT_EVENTS.delete(project.results.db, "id < ?", done_ns)


def _row(receiver: str, queued_ns: int, event: str, alert: Row) -> Row:
    about = {"alert_id": alert["id"], "kind": alert["kind"], "station": alert["station"]}
    fresh = {"state": "waiting", "attempts": 0, "alert": alert}
    return {"receiver": receiver, "queued": queued_ns, "event": event} | about | fresh
