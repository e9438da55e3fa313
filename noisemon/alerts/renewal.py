"""Keep an Alertmanager in step with the firing alerts and the silences.

Alertmanager forgets alerts that are not repeated, and itself reminds people of those that it
knows. So it gets no reminders from the outbox, but the firing alerts again and again, and a copy
of each silence.
"""

from contextlib import suppress
from typing import NamedTuple

from noisemon.alerts import outbox
from noisemon.alerts.events import Event
from noisemon.alerts.message import Message, RefusedError
from noisemon.alerts.receivers import Alertmanager
from noisemon.store.operator import Silence
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import MINUTE

RENEW_EVERY_NS = MINUTE
"""Prometheus repeats its own alerts as often. A restarted Alertmanager lacks ours for this long."""


class SilenceCopy(NamedTuple):
    """One of our silences in an Alertmanager. `remote_id` is blank if it was refused there."""

    remote_id: str
    end_ns: int


SILENCE_COPIES = State[dict[str, SilenceCopy]]("silences", dict[str, SilenceCopy], {})
"""For each Alertmanager, the copies that it holds, by our own id."""

RENEWED_NS = State[int]("renewed", int, 0)
"""For each Alertmanager, when it was last sent the firing alerts."""


def copy_silences(
    project: Project, name: str, receiver: Alertmanager, network: str, now_ns: int
) -> None:
    """Copy the silences that have come into force, and end the copies of those that have ended."""
    db = project.operator.db
    state = SILENCE_COPIES.of(name)
    in_force = {str(silence.id): silence for silence in project.operator.silences(now_ns)}
    copies = db.recall(state)
    for silence_id in copies.keys() ^ in_force.keys():
        if silence_id in in_force:
            copies[silence_id] = _copy(receiver, network, in_force[silence_id])
        else:
            copy = copies.pop(silence_id)
            ended_early = copy.end_ns > now_ns
            if copy.remote_id and ended_early:
                receiver.end_silence(copy.remote_id)
        # Each change is noted at once, since the next call may fail.
        db.remember(state, copies)


def _copy(receiver: Alertmanager, network: str, silence: Silence) -> SilenceCopy:
    remote_id = ""
    with suppress(RefusedError):
        remote_id = receiver.silence(network, silence)
    return SilenceCopy(remote_id, silence.end)


def is_renewal_due(project: Project, name: str, now_ns: int) -> bool:
    """Whether the last renewal is old, or lies in the future of a wall clock that was set back."""
    renewed_ns = project.operator.db.recall(RENEWED_NS.of(name))
    return abs(now_ns - renewed_ns) >= RENEW_EVERY_NS


def renew_alerts(
    project: Project, name: str, receiver: Alertmanager, network: str, now_ns: int
) -> None:
    """Repeat the firing alerts, except where that would overtake a waiting message."""
    held_up = set(outbox.waiting(project).where(receiver=name).values("alert_id"))
    alerts = [alert for alert in outbox.announced_alerts(project) if alert.id not in held_up]
    if alerts:
        receiver.send([Message(network, Event.REMINDER, alert, now_ns) for alert in alerts])
    project.operator.db.remember(RENEWED_NS.of(name), now_ns)
