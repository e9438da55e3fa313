"""Which of a receiver's queued messages are sent together.

The outbox has a row for each alert, so that each is silenced, acknowledged and held back for its
severity by itself. Only what is due after all that is joined into one message for each cause.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from noisemon.alerts.events import Event
from noisemon.alerts.lifecycle import LoggedAlert
from noisemon.alerts.outbox import QueuedMessage

Bundle: TypeAlias = list[QueuedMessage]
"""Rows of the outbox that reach people as one message."""


class _News(NamedTuple):
    """What the rows of a bundle have in common."""

    rule: str
    cause_key: str
    event: Event
    attempts: int
    """A retry takes in no new rows. Its first try may have arrived after all, and the receiver
    would then drop them as a repeat."""


def batches(due: Iterable[QueuedMessage], size: int) -> Iterator[list[Bundle]]:
    """Up to `size` bundles at a time. One that was refused goes alone, to hold up no other."""
    bundles = _bundles(due)
    fresh = [bundle for bundle in bundles if bundle[0].next_attempt is None]
    for first in range(0, len(fresh), size):
        yield fresh[first : first + size]
    for bundle in bundles:
        if bundle[0].next_attempt is not None:
            yield [bundle]


def _bundles(due: Iterable[QueuedMessage]) -> list[Bundle]:
    """In the order of their first rows. An alert that shares no cause has a bundle to itself."""
    bundles: dict[_News | int, Bundle] = {}
    for queued in due:
        alert = LoggedAlert.from_json(queued.alert)
        key: _News | int = alert.id
        if alert.shared:
            key = _News(alert.rule, alert.shared.key, queued.event, queued.attempts)
        bundles.setdefault(key, []).append(queued)
    return list(bundles.values())
