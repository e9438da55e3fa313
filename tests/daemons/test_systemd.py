"""What the daemons say on systemd's notify socket."""

import os
import signal
import socket
import sqlite3
import uuid

import httpx
import numpy as np
import pytest

from noisemon.simulate.network import Network
from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.simulate.world import scattered_sites
from noisemon.store.heartbeat import DAEMONS, read_heartbeat
from noisemon.store.project import Project
from tests.support import init, running


class Notices:
    def __init__(self, listener):
        self.listener = listener

    def until(self, wanted):
        """The lines heard up to the first message with this one."""
        heard = []
        while wanted not in heard:
            heard += self.listener.recv(4096).decode().splitlines()
        return heard


@pytest.fixture
def notices(monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        name = f"noisemon-test-{uuid.uuid4()}"
        listener.bind(f"\0{name}")
        listener.settimeout(120)
        monkeypatch.setenv("NOTIFY_SOCKET", f"@{name}")
        yield Notices(listener)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    folder = tmp_path_factory.mktemp("systemd")
    network = Network(scattered_sites(2, 50, np.random.default_rng(0)))
    network.write(folder, network.motion(0.1))
    with ReplayServer(Ring.of_files(folder / "sds"), 0, 0) as server:
        yield folder / "stations.xml", server.port


@pytest.fixture
def project(network, tmp_path):
    return init(tmp_path / "project", network[0], seedlink=network[1])


@pytest.mark.parametrize("daemon", DAEMONS)
def test_ready_watchdog_reload_and_stop(project, notices, daemon):
    with running(daemon, "-c", project) as process:
        notices.until("READY=1")
        assert notices.until("WATCHDOG=1") == ["WATCHDOG=1"]
        process.send_signal(signal.SIGHUP)
        assert "RELOADING=1" in notices.until("READY=1")
        assert read_heartbeat(project / "state", daemon).error is None
        process.terminate()
        notices.until("STOPPING=1")
        assert process.wait(120) == 0
    assert read_heartbeat(project / "state", daemon).stopped


def test_ready_means_that_the_port_answers_and_a_reload_takes_new_settings(project, notices):
    def rows():
        address = read_heartbeat(project / "state", "serve").address
        return len(httpx.get(f"{address}/api/v1/stations", timeout=120).json())

    settings = project / "noisemon.toml"
    fewer = settings.read_text().replace("[web]", "[web]\nmax_rows = 1")
    with running("serve", "-c", project) as process:
        notices.until("READY=1")
        assert rows() == 2
        for text in (fewer, "not toml ["):
            settings.write_text(text)
            process.send_signal(signal.SIGHUP)
            notices.until("READY=1")
            assert rows() == 1


def test_the_watchdog_goes_hungry_while_the_work_is_stuck(project, notices):
    """A writer holds the results, so analyse cannot take its next step though its threads live."""
    with running("analyse", "-c", project):
        notices.until("READY=1")
        blocker = sqlite3.connect(project / "state" / "results.db", timeout=120)
        blocker.execute("begin immediate")
        Project(project).stacks().db.run("insert into ledger (start, step) values (0, 1)")
        notices.listener.settimeout(4)
        with pytest.raises(TimeoutError):
            for _ in range(15):
                notices.until("WATCHDOG=1")
        blocker.close()
        notices.listener.settimeout(120)
        notices.until("WATCHDOG=1")


def test_the_journal_gets_priorities_and_no_times(project, notices, tmp_path):
    with (tmp_path / "journal").open("w") as journal:
        stream = os.fstat(journal.fileno())
        environment = os.environ | {"JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino}"}
        with running("serve", "-c", project, stderr=journal, env=environment):
            notices.until("READY=1")
    assert (tmp_path / "journal").read_text().startswith("<6>serving on http://127.0.0.1:")
