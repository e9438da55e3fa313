"""Send what the outbox holds, and try again later where that fails."""

import logging
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from noisemon.alerts import outbox
from noisemon.alerts.message import Message, RefusedError, UnreachableError
from noisemon.alerts.receivers import Alertmanager, Receiver, receivers
from noisemon.store.project import BusyError, Project
from noisemon.store.tables import Row
from noisemon.times import HOUR, MINUTE, SECOND

log = logging.getLogger(__name__)

_FIRST_REST_NS = 2 * SECOND
_RENEWAL_NS = MINUTE


def deliver(project: Project, now_ns: int, insist: bool = False) -> None:
    """One round for every receiver; nothing unless the project is live.

    With `insist`, as before an exit, receivers that lately failed are tried at once.
    """
    if not project.live:
        return
    db, named = project.operator.db, receivers(project.settings.alerts)
    with suppress(BusyError), project.lock("deliver"):
        outbox.take_events(project, named)
        if abs(now_ns - db.recall("outbox_tidied", 0)) >= MINUTE:
            outbox.tidy(project, named, now_ns)
            told = [name for name, each in named.items() if not isinstance(each, Alertmanager)]
            outbox.queue_reminders(project, told, now_ns)
            db.remember("outbox_tidied", now_ns)
        for name, receiver in named.items():
            _serve(project, name, receiver, now_ns, insist)


def failures(project: Project) -> dict[str, Row]:
    """The receivers whose last try failed, each with `since` and `reason`."""
    found = {n: project.operator.db.recall(f"down/{n}") for n in receivers(project.settings.alerts)}
    for row in outbox.OUTBOX.get(project.operator.db, "finished is null and reason is not null"):
        if row["receiver"] in found and not found[row["receiver"]]:
            found[row["receiver"]] = {"since": row["queued"], "reason": row["reason"]}
    return {name: failure for name, failure in found.items() if failure}


def try_receivers(project: Project) -> Iterator[tuple[str, str | None]]:
    """Send each a test message, past the outbox. Yields its name, and why it failed if it did."""
    now_ns = time.time_ns()
    alert = {"id": 0, "kind": "system", "station": None, "severity": "warning", "value": None}
    alert |= {"onset": now_ns, "raised": now_ns, "cleared": None}
    words = {"message": "This is a test from `noisemon alerts test`.", "evidence": {}}
    message = Message(network_name(project), "test", alert | words, now_ns)
    log.info("%s", message.text)
    for name, receiver in receivers(project.settings.alerts).items():
        try:
            receiver.send([message])
        except UnreachableError as error:
            yield name, str(error)
        else:
            yield name, None


def network_name(project: Project) -> str:
    return project.settings.alerts.name or project.root.name


def _serve(project: Project, name: str, receiver: Receiver, now_ns: int, insist: bool) -> None:
    db = project.operator.db
    down = db.recall(f"down/{name}")
    if down and not insist and 0 < down["until"] - now_ns <= MINUTE:
        return
    try:
        while rows := outbox.due(project, name, now_ns, insist):
            taken = [_send(project, receiver, each, now_ns) for each in _batches(rows, receiver)]
            if not any(taken):
                break
        if isinstance(receiver, Alertmanager):
            _renew(project, name, receiver, now_ns, at_once=bool(down))
    except UnreachableError as error:
        if not down or down["reason"] != str(error):
            log.warning("%s %s; its messages are kept and tried again", name, error)
        tries, since_ns = (down["tries"] + 1, down["since"]) if down else (1, now_ns)
        until_ns = now_ns + _rest_ns(tries, MINUTE)
        state = {"since": since_ns, "until": until_ns, "tries": tries, "reason": str(error)}
        db.remember(f"down/{name}", state)
    else:
        if down:
            db.remember(f"down/{name}", None)


def _batches(rows: list[Row], receiver: Receiver) -> Iterator[list[Row]]:
    """A message that has been refused goes alone, so that it cannot take others with it."""
    fresh = (row for row in rows if row["next_attempt"] is None)
    while batch := list(islice(fresh, receiver.batch)):
        yield batch
    yield from ([row] for row in rows if row["next_attempt"] is not None)


def _send(project: Project, receiver: Receiver, rows: list[Row], now_ns: int) -> bool:
    db, network = project.operator.db, network_name(project)
    rows = [row | {"attempts": row["attempts"] + 1} for row in rows]
    leased = isinstance(receiver, Alertmanager)  # its leases run from the time of sending
    try:
        receiver.send(
            [
                Message(network, r["event"], r["alert"], now_ns if leased else r["queued"])
                for r in rows
            ]
        )
    except RefusedError as error:
        if rows[0]["reason"] != str(error):
            log.warning("%s %s; the message is kept and tried again", rows[0]["receiver"], error)
        rest = {"reason": str(error), "next_attempt": now_ns + _rest_ns(rows[0]["attempts"], HOUR)}
        outbox.OUTBOX.put(db, [row | rest for row in rows])
        return False
    except UnreachableError as error:
        outbox.OUTBOX.put(db, [row | {"reason": str(error)} for row in rows])
        raise
    outbox.finish(project, rows, now_ns)
    return True


def _rest_ns(tries: int, longest_ns: int) -> int:
    return min(_FIRST_REST_NS << min(tries - 1, 20), longest_ns)


def _renew(project: Project, name: str, receiver: Alertmanager, now_ns: int, at_once: bool) -> None:
    """Alertmanager forgets alerts that are not repeated, and repeats those that it knows.

    So it gets the firing ones every minute, and a copy of each silence.
    """
    db, network = project.operator.db, network_name(project)
    silences = {str(row["id"]): row for row in project.operator.silences(now_ns)}
    copies: dict[str, list[str | int]] = db.recall(f"silences/{name}", {})
    for number in copies.keys() ^ silences.keys():
        if number in silences:
            identity = ""
            with suppress(RefusedError):
                identity = receiver.silence(network, silences[number])
            copies[number] = [identity, silences[number]["end"]]
        else:
            copied, end_ns = copies.pop(number)
            if copied and int(end_ns) > now_ns:
                receiver.end_silence(str(copied))
        db.remember(f"silences/{name}", copies)
    if at_once or abs(now_ns - db.recall(f"renewed/{name}", 0)) >= _RENEWAL_NS:
        waiting = outbox.OUTBOX.get(db, "finished is null and receiver = ?", name)
        held = {row["alert_id"] for row in waiting}
        if alerts := [alert for alert in outbox.standing(project) if alert["id"] not in held]:
            receiver.send([Message(network, "reminder", alert, now_ns) for alert in alerts])
        db.remember(f"renewed/{name}", now_ns)
