import json
import re
import subprocess
import time
from contextlib import contextmanager, suppress

import pytest
import requests

from noisemon.alerts.delivery import deliver
from noisemon.alerts.receivers.alertmanager import as_regex
from noisemon.alerts.renewal import RENEWED_NS
from noisemon.times import HOUR, MINUTE
from tests.alerts.support import find, find_shared, project_with, webhook
from tests.support import ROOT, free_port, noisemon, program, wait_for


@contextmanager
def alertmanager(folder, port, config=None):
    """Yields a function that gives the alerts it holds, as station, severity and state."""
    folder.mkdir()
    (folder / "config.yml").write_text(
        config or json.dumps({"route": {"receiver": "a"}, "receivers": [{"name": "a"}]})
    )
    command = [program("prometheus-alertmanager"), f"--config.file={folder}/config.yml"]
    command += [f"--storage.path={folder}", f"--web.listen-address=127.0.0.1:{port}"]

    def ready():
        with suppress(requests.ConnectionError):
            return requests.get(f"http://127.0.0.1:{port}/-/ready", timeout=60).ok

    def held():
        alerts = requests.get(f"http://127.0.0.1:{port}/api/v2/alerts", timeout=60).json()
        return sorted(
            (a["labels"].get("station", ""), a["labels"]["severity"], a["status"]["state"])
            for a in alerts
        )

    with subprocess.Popen(
        [*command, "--cluster.listen-address="], stderr=subprocess.DEVNULL
    ) as run:
        try:
            wait_for(ready)
            yield held
        finally:
            run.terminate()


def test_alertmanager_follows_the_whole_life_cycle(tmp_path):
    port = free_port()
    project = project_with(tmp_path, alertmanagers=[f"http://127.0.0.1:{port}/"])

    def send():
        deliver(project, time.time_ns(), insist=True)

    find(project, "XX.A", "XX.B")
    send()  # it is not up yet
    with alertmanager(tmp_path / "first", port) as held:
        send()
        assert held() == [("XX.A", "warning", "active"), ("XX.B", "warning", "active")]
        find(project, "XX.A", severity="critical")
        send()
        assert held() == [("XX.A", "critical", "active")]
        number = project.operator.silence(
            "X[XY].?", "clock*", time.time_ns(), time.time_ns() + HOUR
        )
        send()
        assert held() == [("XX.A", "critical", "suppressed")]
        project.operator.end_silence(number, time.time_ns())
        send()
        wait_for(lambda: held() == [("XX.A", "critical", "active")])
    with alertmanager(tmp_path / "second", port) as held:  # a restart forgets every alert
        deliver(project, time.time_ns() + 2 * MINUTE)
        assert held() == [("XX.A", "critical", "active")]
        noisemon("alerts", "test", "-c", tmp_path)
        assert held()[0] == ("", "warning", "active")


def test_the_example_routes_make_one_notification_of_a_shared_cause(tmp_path):
    port = free_port()
    project = project_with(tmp_path, alertmanagers=[f"http://127.0.0.1:{port}/"])
    example = (ROOT / "services/alertmanager/alertmanager.yml").read_text()
    example = example.replace("group_wait: 1m", "group_wait: 300ms")
    with webhook() as people:
        config = re.sub(r"email_configs:\n.*", f"webhook_configs: [url: '{people.url}']", example)
        assert "email_configs" not in config
        with alertmanager(tmp_path / "manager", port, config):
            find_shared(project, A="warning", B="warning", C="warning", D="critical")
            deliver(project, time.time_ns())
            wait_for(lambda: sum(len(body["alerts"]) for body in people.taken) == 4)
    told = sorted((body["receiver"], len(body["alerts"])) for body in people.taken)
    assert told == [("on-duty", 1), ("station-team", 3)]
    for body in people.taken:
        assert body["groupLabels"]["cause"] == "leap-2015"
        assert body["commonAnnotations"]["summary"] == "The leap second was missed."


def test_an_alert_whose_cause_changes_is_neither_doubled_nor_left_behind(tmp_path):
    port = free_port()
    project = project_with(tmp_path, alertmanagers=[f"http://127.0.0.1:{port}/"])

    def send():
        project.operator.db.remember(RENEWED_NS.of("alertmanager-1"), 0)
        deliver(project, time.time_ns())

    with alertmanager(tmp_path / "manager", port) as held:
        find(project, "XX.A")
        send()
        find_shared(project, A="warning", B="warning")
        send()
        assert held() == [("XX.A", "warning", "active"), ("XX.B", "warning", "active")]
        find_shared(project, A="critical", B="warning")
        send()
        find(project, "XX.A", "XX.B")
        send()
        assert held() == [("XX.A", "critical", "active"), ("XX.B", "warning", "active")]
        find(project)
        send()
        wait_for(lambda: held() == [])


@pytest.mark.parametrize(
    ("pattern", "regex"), [("*", ".*"), ("XX.S0?", r"XX\.S0."), ("X[AB].[!C]*", r"X[AB]\.[^C].*")]
)
def test_a_shell_pattern_becomes_a_regular_expression(pattern, regex):
    assert as_regex(pattern) == regex
