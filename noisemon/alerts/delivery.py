"""Send what the outbox holds, and try again later where that fails.

There are two ways to fail. An unreachable receiver rests as a whole. A message that is refused
rests alone, while the receiver's other messages go on. All times are by the wall clock.
"""

import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

from noisemon.alerts import outbox, renewal
from noisemon.alerts.batches import Bundle, batches
from noisemon.alerts.events import Event
from noisemon.alerts.lifecycle import LoggedAlert
from noisemon.alerts.message import Message, RefusedError, UnreachableError
from noisemon.alerts.outbox import OUTBOX, QueuedMessage
from noisemon.alerts.receivers import Alertmanager, Receiver, receivers
from noisemon.store.conditions import col
from noisemon.store.project import BusyError, Project
from noisemon.store.state import State
from noisemon.times import HOUR, MINUTE, SECOND

log = logging.getLogger(__name__)

FIRST_REST_NS = 2 * SECOND
"""One round of the daemon's delivery. The rest doubles with each further failure."""

LONGEST_RECEIVER_REST_NS = MINUTE
"""Short, because every alert waits for a receiver that has come back to be noticed."""

LONGEST_MESSAGE_REST_NS = HOUR
"""Long, because a receiver that has refused a message seldom changes its mind."""

MOST_DOUBLINGS = 20
"""By then a rest is far above either limit, and its number need not grow further."""

TIDY_EVERY_NS = MINUTE
"""Tidying reads the whole outbox, which most rounds are spared. A reminder can be this late."""


@dataclass(frozen=True)
class Failure:
    """Since when a receiver has failed, in nanoseconds, and why it did last."""

    since: int
    reason: str


@dataclass(frozen=True)
class Outage:
    """A receiver has been unreachable `since` then, in so many `tries`, and rests `until` then."""

    since: int
    until: int
    tries: int
    reason: str


OUTAGE = State[Outage | None]("down", Outage | None, None)
"""For each receiver, its present outage."""

TIDIED_NS = State[int]("outbox_tidied", int, 0)
"""When the outbox was last tidied, and reminders were queued."""


def deliver(project: Project, now_ns: int, insist: bool = False) -> None:
    """One round for every receiver; nothing unless the project is live.

    With `insist`, as before an exit, receivers that lately failed are tried at once.
    """
    if not project.live:
        return
    named = receivers(project.settings.alerts)
    db = project.operator.db
    # If another process holds the lock, it is sending the same messages.
    with suppress(BusyError), project.lock("deliver"):
        outbox.take_events(project, named)
        if abs(now_ns - db.recall(TIDIED_NS)) >= TIDY_EVERY_NS:
            _tidy_and_remind(project, named, now_ns)
            db.remember(TIDIED_NS, now_ns)
        for name, receiver in named.items():
            _Round(project, name, receiver, now_ns, insist).run()


def failures(project: Project) -> dict[str, Failure]:
    """By name, the receivers that are unreachable, or for which a failed message still waits."""
    oldest_failed: dict[str, Failure] = {}
    for message in outbox.waiting(project).where(col("reason").is_known()).rows():
        oldest_failed.setdefault(message.receiver, Failure(message.queued, message.reason or ""))
    found = {}
    for name in receivers(project.settings.alerts):
        outage = project.operator.db.recall(OUTAGE.of(name))
        if outage:
            found[name] = Failure(outage.since, outage.reason)
        elif name in oldest_failed:
            found[name] = oldest_failed[name]
    return found


def try_receivers(project: Project) -> Iterator[tuple[str, str | None]]:
    """Send each a test message, past the outbox. Yields its name, and why it failed if it did."""
    now_ns = time.time_ns()
    message = Message(network_name(project), Event.TEST, _test_alert(now_ns), now_ns)
    log.info("%s", message.text)
    for name, receiver in receivers(project.settings.alerts).items():
        try:
            receiver.send([message])
        except UnreachableError as error:
            yield name, str(error)
        else:
            yield name, None


def network_name(project: Project) -> str:
    """What messages call the network: the name in the settings, or else the project's folder."""
    return project.settings.alerts.name or project.root.name


def rest_ns(failed_tries: int, longest_ns: int) -> int:
    """How long to wait after so many failures in a row."""
    doublings = min(failed_tries - 1, MOST_DOUBLINGS)
    return min(FIRST_REST_NS << doublings, longest_ns)


def _tidy_and_remind(project: Project, named: Mapping[str, Receiver], now_ns: int) -> None:
    outbox.tidy(project, named, now_ns)
    # Alertmanager does its own reminding.
    reminded = [name for name, each in named.items() if not isinstance(each, Alertmanager)]
    outbox.queue_reminders(project, reminded, now_ns)


@dataclass(frozen=True)
class _Round:
    """One round of delivery to one receiver."""

    project: Project
    name: str
    receiver: Receiver
    now_ns: int
    insist: bool

    def run(self) -> None:
        """Send all that is due, unless the receiver rests, and note whether it was reached."""
        db = self.project.operator.db
        state = OUTAGE.of(self.name)
        outage = db.recall(state)
        if outage and not self.insist and self._is_resting(outage):
            return
        try:
            self._send_all_due()
            self._renew(after_outage=outage is not None)
        except UnreachableError as error:
            if outage is None or outage.reason != str(error):
                log.warning("%s %s; its messages are kept and tried again", self.name, error)
            db.remember(state, self._prolonged(outage, str(error)))
        else:
            if outage:
                db.remember(state, None)

    def _is_resting(self, outage: Outage) -> bool:
        # A rest that seems longer than the longest is due to a wall clock that was set back.
        return 0 < outage.until - self.now_ns <= LONGEST_RECEIVER_REST_NS

    def _prolonged(self, outage: Outage | None, reason: str) -> Outage:
        """The outage after one more failure, which may be its first."""
        tries = outage.tries + 1 if outage else 1
        return Outage(
            since=outage.since if outage else self.now_ns,
            until=self.now_ns + rest_ns(tries, LONGEST_RECEIVER_REST_NS),
            tries=tries,
            reason=reason,
        )

    def _send_all_due(self) -> None:
        """An alert's next message comes due only once the one before it is sent."""
        while due := outbox.due(self.project, self.name, self.now_ns, self.insist):
            taken = [self._send(batch) for batch in batches(due, self.receiver.batch_size)]
            if not any(taken):
                return

    def _send(self, batch: Sequence[Bundle]) -> bool:
        """Returns whether the receiver took the batch. Raises if it cannot be reached."""
        tried = [each._replace(attempts=each.attempts + 1) for each in chain.from_iterable(batch)]
        try:
            self.receiver.send([self._message(bundle) for bundle in batch])
        except RefusedError as error:
            self._note_refusal(tried, str(error))
            return False
        except UnreachableError as error:
            self.project.table(OUTBOX).put([each._replace(reason=str(error)) for each in tried])
            raise
        outbox.finish(self.project, tried, self.now_ns)
        return True

    def _message(self, bundle: Bundle) -> Message:
        first = bundle[0]
        # Alertmanager's leases run from the time of sending.
        time_ns = self.now_ns if isinstance(self.receiver, Alertmanager) else first.queued
        alerts = [LoggedAlert.from_json(queued.alert) for queued in bundle]
        return Message.about(network_name(self.project), first.event, alerts, time_ns)

    def _note_refusal(self, batch: Sequence[QueuedMessage], reason: str) -> None:
        first = batch[0]
        if first.reason != reason:
            log.warning("%s %s; the message is kept and tried again", self.name, reason)
        next_attempt_ns = self.now_ns + rest_ns(first.attempts, LONGEST_MESSAGE_REST_NS)
        resting = [each._replace(reason=reason, next_attempt=next_attempt_ns) for each in batch]
        self.project.table(OUTBOX).put(resting)

    def _renew(self, after_outage: bool) -> None:
        """An Alertmanager that was unreachable may have restarted, and so forgotten everything."""
        if not isinstance(self.receiver, Alertmanager):
            return
        network = network_name(self.project)
        renewal.copy_silences(self.project, self.name, self.receiver, network, self.now_ns)
        if after_outage or renewal.is_renewal_due(self.project, self.name, self.now_ns):
            renewal.renew_alerts(self.project, self.name, self.receiver, network, self.now_ns)


def _test_alert(now_ns: int) -> LoggedAlert:
    return LoggedAlert(
        id=0,
        rule="test",
        kind="system",
        station=None,
        subject="",
        severity="warning",
        onset=now_ns,
        first_seen=now_ns,
        last_seen=now_ns,
        raised=now_ns,
        cleared=None,
        value=None,
        message="This is a test from `noisemon alerts test`.",
        evidence={},
        announced=None,
    )
