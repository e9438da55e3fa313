from dataclasses import replace

import pytest

from noisemon.analyses.events.intake import admit, withdraw
from noisemon.analyses.events.tables import EVENTS
from noisemon.times import DAY
from tests.analyses.events.world import EVENT_ID, PLAIN, agenda_entry, event, states


@pytest.mark.parametrize("change", [{"lon": 9.2}, {"depth_km": 5}, {"time_ns": PLAIN.time_ns + 1}])
def test_a_change_of_the_origin_is_a_revision_that_replaces_the_rows(project, change):
    admit(project, event())
    admit(project, event(**change))
    assert project.table(EVENTS).values("revision") == [2]


def test_a_new_magnitude_is_taken_without_a_revision(project):
    admit(project, event(magnitude=3.0))
    admit(project, event(magnitude=3.4))
    (row,) = project.table(EVENTS).rows()
    assert (row.magnitude, row.revision) == (3.4, 1)


def test_an_older_copy_counts_only_if_the_caller_insists(project):
    admit(project, event(updated_ns=2 * DAY))
    older = event(updated_ns=DAY, lat=46.2)
    admit(project, older)
    assert agenda_entry(project).catalogue.lat == PLAIN.lat
    admit(project, older, insist=True)
    assert agenda_entry(project).catalogue.lat == 46.2


def test_a_copy_from_before_a_withdrawal_does_not_bring_the_event_back(project):
    admit(project, event(updated_ns=DAY))
    admit(project, replace(event(updated_ns=3 * DAY), hypocentre=None))
    admit(project, event(updated_ns=2 * DAY))
    assert states(project) == {EVENT_ID: ("withdrawn", 2)}
    assert agenda_entry(project).due is None


def test_only_an_event_that_stands_can_be_withdrawn(project):
    withdraw(project, EVENT_ID, "it is unknown")
    assert states(project) == {}
    admit(project, event())
    withdraw(project, EVENT_ID, "first")
    withdraw(project, EVENT_ID, "second")
    assert project.table(EVENTS).values("reason") == ["first"]
