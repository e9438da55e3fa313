import os
import signal
import time

import pytest

from noisemon.daemons.supervisor import has_reached, supervise
from noisemon.simulate.network import START_NS
from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.store.heartbeat import DAEMONS, read_heartbeat
from noisemon.store.holdings import Held
from noisemon.store.project import BusyError, Project
from noisemon.store.streams import DataClock
from noisemon.times import HOUR, MINUTE
from tests.pipeline.ingest.support import project_with, stream
from tests.support import noisemon, running, wait_for

NOON_NS = START_NS + 12 * HOUR


def test_it_restarts_a_killed_daemon_and_takes_its_children_with_it(tmp_path):
    with ReplayServer(Ring.of_records(stream(10)), speed=1) as server:
        project = project_with(tmp_path, port=server.port)
        with running("run", "-c", tmp_path) as supervisor:
            first = wait_for(lambda: read_heartbeat(project.state, "correlate"))
            os.kill(first.pid, signal.SIGKILL)
            wait_for(lambda: read_heartbeat(project.state, "correlate").pid != first.pid)
            wait_for(lambda: all(map(project.is_running, DAEMONS)))
            assert "not running" not in noisemon("status", "-c", tmp_path).out
            supervisor.kill()
        wait_for(lambda: not any(map(project.is_running, DAEMONS)))
        assert noisemon("status", "-c", tmp_path).out.count("not running") == 4


def test_it_starts_nothing_beside_a_running_daemon(tmp_path):
    project = project_with(tmp_path)
    with project.lock("analyse"), pytest.raises(BusyError, match="analyse is already running"):
        supervise(project)


@pytest.mark.parametrize(
    ("newest_min", "settled_min", "idle", "reached"),
    [(30, 30, False, True), (30, 0, False, False), (-5, -5, True, True), (-65, -65, True, False)],
    ids=["past it", "a station is awaited", "silent just before it", "silent long before it"],
)
def test_a_time_is_reached_once_no_data_before_it_are_awaited(
    tmp_path, newest_min, settled_min, idle, reached
):
    project = project_with(tmp_path)
    assert not has_reached(project, NOON_NS)
    clock = DataClock(NOON_NS + newest_min * MINUTE, NOON_NS + settled_min * MINUTE, idle)
    project.streams.set_clock(clock)
    assert has_reached(project, NOON_NS) == reached


def test_a_time_is_not_reached_while_the_correlator_has_not_seen_data_before_it(tmp_path):
    project = project_with(tmp_path)
    project.streams.set_clock(DataClock(NOON_NS + HOUR, NOON_NS + HOUR))
    project.streams.holdings.add([Held("later", "XX.A..MHZ", NOON_NS, NOON_NS + HOUR)])
    assert has_reached(project, NOON_NS)
    project.streams.holdings.add([Held("earlier", "XX.B..MHZ", NOON_NS - HOUR, NOON_NS)])
    assert not has_reached(project, NOON_NS)


def test_without_a_feed_the_wall_clock_decides(tmp_path):
    (tmp_path / "noisemon.toml").touch()
    assert has_reached(Project(tmp_path), time.time_ns())
    assert not has_reached(Project(tmp_path), time.time_ns() + HOUR)
