"""When a child is restarted or killed, with stand-ins for its process and the clock."""

import signal
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from noisemon.daemons import child
from noisemon.errors import InputError
from noisemon.store.heartbeat import Heartbeat, write_heartbeat


class Tended:
    """A child, and the `processes` that it has started."""

    def __init__(self, folder, monkeypatch):
        self.folder = folder
        self.now_s = 0.0
        self.processes = []
        monkeypatch.setattr(child, "time", SimpleNamespace(monotonic=lambda: self.now_s))
        monkeypatch.setattr(child, "_launch", self._launch)
        self.child = child.Child(SimpleNamespace(root=folder, state=folder), "ingest")

    def _launch(self, arguments):
        self.processes.append(Mock(pid=len(self.processes) + 1, **{"poll.return_value": None}))
        return self.processes[-1]

    def after(self, seconds):
        self.now_s += seconds
        self.child.tend()

    def beat(self):
        write_heartbeat(
            self.folder, "ingest", Heartbeat(self.processes[-1].pid, 0, int(self.now_s))
        )

    def seconds_to_restart(self, status=1):
        ended = self.processes[-1]
        ended.poll.return_value = status
        ended_s = self.now_s
        self.after(0)
        while self.processes[-1] is ended:
            self.after(0.25)
        return self.now_s - ended_s


@pytest.fixture
def tended(tmp_path, monkeypatch):
    return Tended(tmp_path, monkeypatch)


def test_restarts_slow_down_until_a_run_has_lasted(tended):
    assert [tended.seconds_to_restart() for _ in range(8)] == [0.5, 1, 2, 4, 8, 16, 30, 30]
    tended.after(11)
    assert tended.seconds_to_restart() == 0.25


def test_only_a_daemon_whose_heartbeat_stands_still_is_killed(tended):
    for _ in range(3):
        tended.beat()
        tended.after(800)
    tended.processes[0].kill.assert_not_called()
    tended.after(901)
    tended.processes[0].kill.assert_called_once()


def test_bad_input_at_the_start_ends_the_run(tended):
    with pytest.raises(InputError, match="ingest cannot start"):
        tended.seconds_to_restart(status=2)


def test_bad_input_after_a_good_start_leads_to_a_restart(tended):
    tended.beat()
    assert tended.seconds_to_restart(status=2) == 0.5


def test_a_reload_is_not_sent_before_the_daemon_can_take_it(tended):
    tended.child.reload()
    tended.beat()
    tended.after(1)
    tended.child.reload()
    tended.processes[0].send_signal.assert_called_once_with(signal.SIGHUP)
