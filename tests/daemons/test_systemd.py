"""What the daemons say on systemd's notify socket."""

import signal
import socket
import sqlite3
import uuid
from functools import partial

import httpx
import pytest

from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.store.heartbeat import DAEMONS, read_heartbeat
from tests.daemons.haste import SPEED
from tests.pipeline.ingest.support import project_with, stream

PATIENCE_S = 120


class Notices:
    """Listens in systemd's place."""

    def __init__(self, listener):
        name = f"noisemon-test-{uuid.uuid4()}"
        listener.bind(f"\0{name}")
        self.address = f"@{name}"
        self._listener = listener

    def until(self, wanted, timeout_s=PATIENCE_S):
        """The lines heard up to the first message with this one."""
        self._listener.settimeout(timeout_s)
        heard = []
        while wanted not in heard:
            heard += self._listener.recv(4096).decode().splitlines()
        return heard


@pytest.fixture
def notices():
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        yield Notices(listener)


@pytest.fixture(scope="module")
def port():
    with ReplayServer(Ring.of_records(stream(5))) as server:
        yield server.port


@pytest.fixture
def project(tmp_path, port):
    return project_with(tmp_path, port=port)


@pytest.fixture
def start(launcher, project, notices):
    """Starts a daemon on the project, as systemd would."""
    under_systemd = partial(launcher.start, NOTIFY_SOCKET=notices.address)
    return lambda daemon, **options: under_systemd(daemon, "-c", project.root, **options)


@pytest.mark.parametrize("daemon", DAEMONS)
def test_ready_watchdog_reload_and_stop(start, project, notices, daemon):
    with start(daemon) as process:
        notices.until("READY=1")
        assert notices.until("WATCHDOG=1") == ["WATCHDOG=1"]
        process.send_signal(signal.SIGHUP)
        assert "RELOADING=1" in notices.until("READY=1")
        assert read_heartbeat(project.state, daemon).error is None
        process.terminate()
        notices.until("STOPPING=1")
        assert process.wait(PATIENCE_S) == 0
    assert read_heartbeat(project.state, daemon).stopped


def test_ready_means_that_the_port_answers_and_a_reload_takes_new_settings(start, project, notices):
    def station_count():
        address = read_heartbeat(project.state, "serve").address
        return len(httpx.get(f"{address}/api/v1/stations", timeout=PATIENCE_S).json())

    settings = project.root / "noisemon.toml"
    fewer = settings.read_text().replace("[web]", "[web]\nmax_rows = 1")
    with start("serve") as process:
        notices.until("READY=1")
        assert station_count() == 2
        for text in (fewer, "not toml ["):
            settings.write_text(text)
            process.send_signal(signal.SIGHUP)
            notices.until("READY=1")
            assert station_count() == 1


def test_the_watchdog_goes_hungry_while_the_work_is_stuck(start, project, notices):
    """A writer holds the results, so analyse cannot take its next step though its threads live."""
    with start("analyse"):
        notices.until("READY=1")
        blocker = sqlite3.connect(project.state / "results.db", timeout=PATIENCE_S)
        blocker.execute("begin immediate")
        project.stacks().db.run("insert into ledger (start, step) values (0, 1)")
        with pytest.raises(TimeoutError):
            for _ in range(15 * SPEED):
                notices.until("WATCHDOG=1", timeout_s=5 / SPEED)
        blocker.close()
        notices.until("WATCHDOG=1")


def test_the_journal_gets_priorities_and_no_times(start, notices, tmp_path):
    journal = tmp_path / "journal"
    journal.touch()
    identity = f"{journal.stat().st_dev}:{journal.stat().st_ino}"
    with start("serve", stderr=journal, JOURNAL_STREAM=identity):
        notices.until("READY=1")
    assert journal.read_text().startswith("<6>serving on http://127.0.0.1:")
