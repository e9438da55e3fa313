"""Real processes under real faults. Afterwards the archive and the stacks are an unbroken run's."""

import contextlib
import itertools
import os
import resource
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from noisemon.alerts.history import raised_alerts
from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import Fault
from noisemon.simulate.replay import ReplayServer
from noisemon.store.heartbeat import read_heartbeat
from noisemon.store.project import Project
from noisemon.times import DAY_S, HOUR, HOUR_S
from tests.daemons.haste import without_slow_jobs
from tests.daemons.processes import Launcher, daemons
from tests.daemons.rig import Rig, wait_for_records
from tests.support import ROOT, init, noisemon, program, show, wait_for
from tests.waves import exported, worst_difference

WORKERS = ("ingest", "correlate", "analyse")
JUMP = (Fault("XX.S02", START_NS + 20 * HOUR, offset_s=-9.0),)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    return Rig(tmp_path_factory.mktemp("rig"), 30, JUMP)


def start_afresh(*arguments, stderr=None):
    """A command in a new interpreter, at its usual pace and with all its jobs."""
    command = [sys.executable, "-m", "noisemon", *map(str, arguments)]
    return subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL if stderr else None)


def beat_of(project, role, process):
    beat = read_heartbeat(project / "state", role)
    return beat if beat and beat.pid == process.pid else None


def wait_until_working(project, processes):
    wait_for(lambda: all(beat_of(project, role, each) for role, each in processes.items()))


def clock_alerts(project):
    alerts = [alert for alert in raised_alerts(Project(project)) if alert.kind == "clock_error"]
    return [(alert.station, alert.onset, round(alert.value)) for alert in alerts]


def finish(launcher, rig, project):
    """Run to the end of the data without faults, and compare with the unbroken run."""
    with without_slow_jobs("wild_dates"):
        launcher.run_until(project, rig.until)
    rig.assert_whole(project)
    assert clock_alerts(project) == clock_alerts(rig.unbroken) != []
    noisemon("verify", "-c", project)


def kill_while_streaming(launcher, start, rig, folder, kills, longest_life_s, seed):
    """One daemon or all three, at a random moment after they have begun to work."""
    rng = np.random.default_rng(seed)
    streaming_s = kills * longest_life_s
    with ReplayServer(rig.ring, speed=rig.hours * HOUR_S / streaming_s) as server:
        project = rig.project(folder, server.port)
        with daemons(start, project, WORKERS) as processes:
            wait_until_working(project, processes)
            for turn in range(kills):
                time.sleep(rng.uniform(0, longest_life_s))
                victims = WORKERS if rng.random() < 0.15 else [WORKERS[turn % len(WORKERS)]]
                for role in victims:
                    processes[role].kill()
                    processes[role].wait()
                    processes[role] = start(role, "-c", project)
                wait_until_working(project, processes)
        server.speed = 0
        finish(launcher, rig, project)


def interrupt_backfill(start, project, rng, longest_life_s):
    """Start a backfill and kill it. Returns whether it was still at work."""
    workers = rng.integers(1, 3)
    lock = project / "state/correlate.lock"
    with start("backfill", "-c", project, "--workers", workers, stderr=os.devnull) as process:
        wait_for(lambda: lock.exists() and lock.read_text() == str(process.pid))
        time.sleep(rng.uniform(0, longest_life_s))
        process.kill()
    return process.returncode != 0


def kill_while_backfilling(start, rig, folder, kills, longest_life_s, seed):
    """Each project is run to its end. If it gets there before the last kill, another begins."""
    rng = np.random.default_rng(seed)
    for number in itertools.count():
        project = init(
            folder / f"backfill{number}", rig.folder / "stations.xml", rig.folder / "sds"
        )
        while kills and interrupt_backfill(start, project, rng, longest_life_s):
            kills -= 1
        with without_slow_jobs():
            noisemon("backfill", "-c", project, "--workers", 1)
        assert worst_difference(exported(project), rig.stacks) < 1e-4
        assert clock_alerts(project) == clock_alerts(rig.unbroken)
        noisemon("verify", "-c", project)
        if not kills:
            return


def test_a_few_random_kills_of_the_daemons(launcher, rig, tmp_path):
    kill_while_streaming(launcher, launcher.start, rig, tmp_path, 6, longest_life_s=0.6, seed=1)


def test_a_few_random_kills_of_a_backfill(launcher, rig, tmp_path):
    kill_while_backfilling(launcher.start, rig, tmp_path, 3, longest_life_s=0.6, seed=1)


@pytest.mark.soak
def test_200_random_kills(launcher, tmp_path):
    rig = Rig(tmp_path / "rig", 240, JUMP)
    kill_while_streaming(launcher, start_afresh, rig, tmp_path, 140, longest_life_s=1.5, seed=2)
    kill_while_backfilling(start_afresh, rig, tmp_path, 60, longest_life_s=1.5, seed=2)


def assert_second_copies_refuse(launcher, project):
    for command in (*WORKERS, "run", "backfill"):
        log = project.parent / f"second-{command}.log"
        with launcher.start(command, "-c", project, stderr=log) as second:
            assert second.wait() == 1
        assert "is already running" in log.read_text()


@contextlib.contextmanager
def full_disk(processes):
    """No file may grow past the limit that is put on the processes."""

    def limit_files(most_bytes):
        for process in processes.values():
            limits = (most_bytes, resource.RLIM_INFINITY)
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, limits)

    limit_files(700)
    yield
    limit_files(resource.RLIM_INFINITY)


@contextlib.contextmanager
def locked_databases(project):
    with contextlib.ExitStack() as locks:
        for path in Project(project).databases():
            db = locks.enter_context(contextlib.closing(sqlite3.connect(path, timeout=100)))
            db.execute("begin immediate")
        yield


@pytest.mark.parametrize(
    "locked_s", [1, pytest.param(70, marks=pytest.mark.soak, id="longer than the daemons wait")]
)
def test_a_full_disk_a_locked_database_a_second_copy_and_a_backup(
    launcher, rig, tmp_path, locked_s
):
    with ReplayServer(rig.ring, speed=6000) as server:
        project = rig.project(tmp_path, server.port)
        with daemons(launcher.start, project, WORKERS, stderr=os.devnull) as processes:
            wait_until_working(project, processes)
            wait_for_records(project, 100)
            assert_second_copies_refuse(launcher, project)

            server.limit = len(rig.ring.packets) * 2 // 3
            server.speed = 0
            stacks = Project(project).stacks()
            wait_for(lambda: stacks.through_ns)
            noisemon("backup", "-c", project, "--out", tmp_path / "copy")

            with full_disk(processes):
                server.limit += 200
                wait_for(lambda: read_heartbeat(project / "state", "ingest").error)
            wait_for_records(project, server.limit)

            with locked_databases(project):
                server.limit = None
                time.sleep(locked_s)
            wait_for_records(project, rig.records.total())
            assert all(process.poll() is None for process in processes.values())
        finish(launcher, rig, project)
        finish(launcher, rig, tmp_path / "copy")


def faked_clock(offset_file):
    """The environment in which the wall clock, and no other, is off by what the file says."""
    prefix = Path(program("faketime")).parents[1]
    return {
        "LD_PRELOAD": str(next(prefix.glob("lib/**/faketime/libfaketimeMT.so.1"))),
        "FAKETIME_TIMESTAMP_FILE": str(offset_file),
        "FAKETIME_CACHE_DURATION": "1",
        "DONT_FAKE_MONOTONIC": "1",
        "NO_FAKE_STAT": "1",
    }


def wait_until_beats_are_ahead(project, processes, days):
    def is_ahead(role):
        ahead_s = -beat_of(project, role, processes[role]).age_s
        return abs(ahead_s - days * DAY_S) < HOUR_S

    wait_for(lambda: all(map(is_ahead, processes)))


def test_a_stepping_wall_clock_and_a_days_outage(launcher, rig, tmp_path):
    offset = tmp_path / "offset"
    offset.write_text("+0")
    with ReplayServer(rig.ring) as server, Launcher(**faked_clock(offset)) as faking:
        server.limit = len(rig.ring.packets) // 10
        project = rig.project(tmp_path, server.port)
        with daemons(faking.start, project, WORKERS) as processes:
            wait_until_working(project, processes)
            for days in (30, -3650, 0):
                offset.write_text(f"{days:+}d")
                wait_until_beats_are_ahead(project, processes, days)
                server.limit += 20
                wait_for_records(project, server.limit)
            server.limit = None  # The backlog of 26 hours comes.
            wait_for(lambda: clock_alerts(project))
        finish(launcher, rig, project)
    assert not show(project, "alerts", "--where", "kind=timestamp")
