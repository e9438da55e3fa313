import time

import pytest

from noisemon.analyses.events.agenda import due_entries, faults_at
from noisemon.analyses.events.intake import admit
from noisemon.analyses.events.tables import AGENDA
from noisemon.science.corrections import Correction
from noisemon.store.holdings import Held
from noisemon.times import DAY, HOUR, LATEST, MINUTE
from tests.analyses.events.world import PLAIN, event, with_settings


def due_ids(project, tried_by_ns=LATEST):
    return [entry.event_id for entry in due_entries(project, tried_by_ns)]


@pytest.fixture
def settled(project):
    """A project with nothing due, and three events that have been tried."""
    events = {"recent": (0, True), "old": (61, True), "old-unlocated": (62, False)}
    for name, (age_days, _) in events.items():
        admit(project, event(name, time_ns=PLAIN.time_ns - age_days * DAY))
    due_ids(project)
    for name, (age_days, located) in events.items():
        start_ns = PLAIN.time_ns - age_days * DAY
        entry = project.table(AGENDA).where(event_id=name)
        entry.update(due=None, located=located, start=start_ns, end=start_ns + 5 * MINUTE)
        entry.update(inputs="digest", faults={})
    assert due_ids(project) == []
    return project


def test_new_revisions_come_before_repeats_and_recent_events_before_old_ones(project):
    for name, age_days in (("older", 2), ("repeat", 0), ("newer", 1)):
        admit(project, event(name, time_ns=PLAIN.time_ns - age_days * DAY))
    project.table(AGENDA).where(event_id="repeat").update(tried=DAY)
    assert due_ids(project) == ["newer", "older", "repeat"]


def test_an_event_rests_after_an_attempt_unless_the_wall_clock_was_set_back(project):
    now_ns = time.time_ns()
    for name, tried_ns in (("just-tried", now_ns), ("in-the-future", now_ns + DAY)):
        admit(project, event(name))
        project.table(AGENDA).where(event_id=name).update(tried=tried_ns)
    assert due_ids(project, tried_by_ns=now_ns - MINUTE) == ["in-the-future"]


def test_late_data_make_due_only_the_event_of_their_time(settled):
    start_ns = PLAIN.time_ns - 61 * DAY
    settled.streams.holdings.add([Held("late", "XX.R0..LHZ", start_ns, start_ns + HOUR)])
    (entry,) = due_entries(settled, LATEST)
    assert (entry.event_id, entry.inputs) == ("old", "digest")


def test_new_settings_spare_only_the_events_that_were_located_long_ago(settled):
    entries = due_entries(with_settings(settled, "events", min_snr=8), LATEST)
    assert {entry.event_id: entry.inputs for entry in entries} == {
        "recent": None,
        "old-unlocated": None,
    }


def test_a_correction_makes_due_the_recent_events_that_it_covers(settled):
    settled.results.publish_corrections([Correction("XX.R0", PLAIN.time_ns + HOUR, LATEST, 2.0)])
    assert due_ids(settled) == []
    settled.results.publish_corrections([Correction("XX.R0", 0, LATEST, 2.0)])
    assert due_ids(settled) == ["recent"]


def test_clock_errors_count_to_a_tenth_of_a_second(project):
    project.results.publish_corrections(
        [
            Correction("XX.R0", 0, LATEST, 2.04),
            Correction("XX.R1", 0, LATEST, 0.04),
            Correction("XX.R2", 0, LATEST, sign=-1),
        ]
    )
    assert faults_at(project, PLAIN.time_ns) == {"XX.R0": [2.0, 1], "XX.R2": [0, -1]}
