import logging
import time

from noisemon.alerts import outbox
from noisemon.alerts.delivery import Failure, deliver, failures, rest_ns
from noisemon.analyses.health.service import watch_service
from noisemon.simulate.recorder import write_stationxml
from noisemon.simulate.world import Site
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, MINUTE, SECOND
from tests.alerts.support import find, project_with, send
from tests.support import free_port, init, noisemon


def test_each_change_is_sent_once_even_across_restarts(project, hook):
    for stations, severity in [(["XX.A"], "warning")] * 2 + [(["XX.A"], "critical"), ([], "")]:
        find(project, *stations, severity=severity)
        send(project)
        send(project := Project(project.root, live=True), HOUR)
    assert [event for event, _ in hook.events()] == ["raised", "escalated", "cleared"]
    first = hook.taken[0]
    assert first["text"] == "[Test net] WARNING: clock_error, XX.A. is 58 s early"
    assert (first["onset"], first["value"]) == ("2015-10-05T06:00:00Z", -58)


def test_an_outage_loses_nothing_and_keeps_the_order(project, hook):
    hook.answer = lambda body: 503
    find(project, "XX.A")
    find(project, "XX.B")
    began_ns = time.time_ns()
    for seconds in range(0, 600, 2):
        deliver(project, began_ns + seconds * SECOND)
    assert hook.calls < 20
    assert failures(project)["webhook-1"].reason == "answered 503 Service Unavailable"
    hook.answer = lambda body: 200
    deliver(Project(project.root, live=True), began_ns + 600 * SECOND, insist=True)
    assert hook.events() == [("raised", "XX.A"), ("raised", "XX.B"), ("cleared", "XX.A")]
    assert failures(project) == {}


def test_the_rest_doubles_with_each_failure_up_to_its_limit():
    rests_s = [rest_ns(tries, MINUTE) / SECOND for tries in (1, 2, 3, 5, 6, 10**9)]
    assert rests_s == [2, 4, 8, 32, 60, 60]


def test_a_wall_clock_that_is_set_back_does_not_prolong_a_rest(project, hook):
    hook.answer = lambda body: 503
    find(project, "XX.A")
    send(project)
    hook.answer = lambda body: 200
    send(project, -DAY)
    assert hook.events() == [("raised", "XX.A")]


def test_a_refused_message_holds_up_no_other(project, hook):
    hook.answer = lambda body: 400 if body["station"] == "XX.A" else 200
    find(project, "XX.A", "XX.B")
    send(project)
    assert hook.events() == [("raised", "XX.B")]
    (waiting,) = outbox.waiting(project).rows()
    assert failures(project) == {"webhook-1": Failure(waiting.queued, "answered 400 Bad Request")}
    hook.answer = lambda body: 200
    send(project, MINUTE)
    assert hook.events()[1:] == [("raised", "XX.A")]


def test_a_dead_receiver_is_reported_to_the_others_without_its_secrets(tmp_path, hook, caplog):
    caplog.set_level(logging.DEBUG, "noisemon")
    dead = f"http://user:PASSW0RD@127.0.0.1:{free_port()}/T0KEN?key=T0KEN"
    project = project_with(tmp_path, webhooks=[dead, hook.url], pending_s=0, disk_free_gb=0)
    find(project, "XX.A")
    send(project)
    watch_service(project, time.time_ns())
    send(project)
    assert "webhook-1 cannot be reached (Connection refused)" in hook.taken[1]["message"]
    outcome = noisemon("alerts", "test", "-c", tmp_path, status=1)
    assert outcome.out.split()[2:4] == ["FAILED", "webhook-1"]
    assert hook.taken[-1]["event"] == "test"
    stored = b"".join(path.read_bytes() for path in project.state.glob("*.db*")).decode("latin-1")
    shown = (
        stored + caplog.text + outcome.out + outcome.err + repr(project.settings) + str(hook.taken)
    )
    assert "T0KEN" not in shown
    assert "PASSW0RD" not in shown


def test_commands_explain_bad_input(tmp_path):
    write_stationxml(tmp_path / "stations.xml", [Site("XX.A", 0, 0), Site("XX.B", 0, 1)], 1.0)
    folder = init(tmp_path / "project", tmp_path / "stations.xml", tmp_path)
    for words, complaint in {
        "acknowledge 7": "no alert 7",
        "silence": "either --end or --hours",
        "silence --hours 1 --kind clock": "matches none",
        "silence --hours 1 --station XX.C": "matches no station",
        "silence --hours nan": "not a usable length",
        "silence --end 2020-01-01": "has passed",
        "unsilence 1": "no silence 1",
    }.items():
        assert complaint in noisemon("alerts", *words.split(), "-c", folder, status=2).err
    noisemon("alerts", "silence", "--hours", 2, "--station", "xx.a", "-c", folder)
    assert len(Project(folder).operator.silences(time.time_ns())) == 1
    noisemon("alerts", "unsilence", 1, "-c", folder)
    assert Project(folder).operator.silences(time.time_ns()) == []
    (folder / "noisemon.toml").write_text('[alerts]\nwebhooks = ["example.org/T0KEN"]')
    complaint = noisemon("alerts", "test", "-c", folder, status=2).err
    assert "alerts.webhooks.0" in complaint
    assert "T0KEN" not in complaint
