from noisemon.analyses.events.attempt import Attempt
from noisemon.analyses.events.retry import rescheduled
from noisemon.analyses.events.tables import AgendaEntry
from noisemon.science.location.solution import Status, UnlocatedError

NEW = AgendaEntry("smi:local/a", hypocentre={}, magnitude=None, updated=None, revision=1)
OUTCOMES = {"group-time": UnlocatedError(Status.POOR_FIT, "")}
ON_100_SLOTS = Attempt(stack_slots=100, inputs="digest", outcomes=OUTCOMES)


def test_stacks_must_double_for_a_located_event_and_grow_by_a_quarter_for_another():
    assert rescheduled(NEW, ON_100_SLOTS, located=True, slots=100).retry_slots == 200
    assert rescheduled(NEW, ON_100_SLOTS, located=False, slots=100).retry_slots == 125


def test_attempts_thin_out_even_if_the_stacks_never_grow():
    entry = NEW
    slots = 0
    attempts = 0
    while slots < 10_000:
        entry = rescheduled(entry, Attempt(stack_slots=0, outcomes=OUTCOMES), False, slots)
        slots = entry.retry_slots
        attempts += 1
    assert attempts < 50


def test_an_event_that_waits_is_due_when_its_data_are_and_needs_no_rest():
    entry = rescheduled(NEW, Attempt(awaited_ns=7, stack_slots=0), located=False, slots=100)
    assert (entry.due, entry.tried, entry.retry_slots) == (7, None, None)


def test_longer_stacks_do_not_help_an_event_that_the_catalogue_rules_out():
    entry = rescheduled(NEW, Attempt(outcomes=OUTCOMES), located=False, slots=100)
    assert (entry.due, entry.retry_slots) == (None, None)


def test_meeting_the_same_records_does_not_put_off_the_next_attempt():
    first = rescheduled(NEW, ON_100_SLOTS, located=True, slots=100)
    same = Attempt(stack_slots=150, inputs="digest")
    assert rescheduled(first, same, located=True, slots=150).retry_slots == 200
