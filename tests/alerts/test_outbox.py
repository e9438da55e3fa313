"""Which messages are queued, held back and dropped."""

import time

from noisemon.alerts.outbox import OUTBOX
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, MINUTE
from tests.alerts.support import find, project_with, send
from tests.support import noisemon, show


def test_a_backfill_pages_nobody(project, hook):
    backfilling = Project(project.root)
    find(backfilling, "XX.A", "XX.B")
    find(backfilling, "XX.B")
    send(backfilling)
    send(project, DAY)
    assert hook.taken == []
    find(project, "XX.B")  # live operation finds that the fault is still there
    find(backfilling)
    send(project)
    assert hook.events() == [("raised", "XX.B"), ("cleared", "XX.B")]


def test_notices_are_only_recorded(project, hook):
    find(project, "XX.A", severity="notice")
    find(project)
    send(project)
    assert hook.taken == []


def test_a_silence_hides_what_ends_in_it_and_delays_the_rest(project, hook):
    project.operator.silence("xx.*", "*", time.time_ns(), time.time_ns() + HOUR)
    find(project, "XX.A", "XX.B", "YY.C")
    send(project)
    find(project, "XX.B", "YY.C")
    send(project)
    assert hook.events() == [("raised", "YY.C")]
    send(project, 2 * HOUR)
    assert hook.events()[1:] == [("raised", "XX.B")]
    hidden = show(project.root, "outbox", "--station", "XX.A")
    assert [row["state"] for row in hidden] == ["dropped", "dropped"]


def test_reminders_stop_once_acknowledged(project, hook):
    find(project, "XX.A", "XX.B")
    send(project)
    noisemon("alerts", "acknowledge", 1, "-c", project.root, "--by", "night shift")
    for hours in (23, 25, 26):
        send(project, hours * HOUR)
    assert hook.events()[2:] == [("reminder", "XX.B")]
    assert show(project.root, "alerts")[0]["acknowledged_by"] == "night shift"


def test_the_end_of_an_alert_that_was_heard_of_is_sent_even_in_a_silence(project, hook):
    find(project, "XX.A")
    send(project)
    project.operator.silence("*", "*", time.time_ns(), time.time_ns() + HOUR)
    find(project, "XX.A", severity="critical")
    find(project)
    send(project)
    send(project)
    assert hook.events() == [("raised", "XX.A"), ("cleared", "XX.A")]


def test_messages_for_a_removed_receiver_are_dropped_and_after_a_month_deleted(project, hook):
    hook.answer = lambda body: 503
    find(project, "XX.A")
    send(project)
    without = project_with(project.root)
    send(without, 2 * MINUTE)
    send(without, 29 * DAY)
    assert without.table(OUTBOX).values("reason") == ["the receiver was removed from the settings"]
    send(without, 31 * DAY)
    assert not without.table(OUTBOX).exists()
