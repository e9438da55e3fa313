"""When an event that has just been tried is to be tried again."""

import time

from noisemon.analyses.events.attempt import Attempt
from noisemon.analyses.events.tables import AgendaEntry

_LOCATED_GROWTH = 1.0
"""A located event is tried again when the stacks have doubled, which cuts their noise by 30%."""
_UNLOCATED_GROWTH = 0.25
"""One without a solution has more to gain, and is tried when they have grown by a quarter."""


def rescheduled(entry: AgendaEntry, found: Attempt, located: bool, slots: int) -> AgendaEntry:
    """The entry after an attempt, which was made when `slots` slots had been correlated.

    Waits grow with the stacks and with the event's age, so attempts thin out geometrically.
    """
    start_ns, end_ns = found.span_ns or (None, None)
    entry = entry._replace(
        due=found.awaited_ns,
        tried=None if found.awaited_ns else time.time_ns(),
        located=located,
        start=start_ns,
        end=end_ns,
    )
    if found.stack_slots is None or found.awaited_ns:
        # Longer stacks are not what it lacks.
        return entry._replace(inputs=None, retry_slots=None)
    if found.inputs and not found.outcomes:
        # The attempt stopped at records that it had met before, so the earlier wait stands.
        return entry

    first_slots = min(entry.first_slots or slots, slots)
    age_slots = slots - first_slots
    growth = _LOCATED_GROWTH if located else _UNLOCATED_GROWTH
    wait_slots = max(round(growth * max(found.stack_slots, age_slots)), 1)
    return entry._replace(
        inputs=found.inputs, first_slots=first_slots, retry_slots=slots + wait_slots
    )
