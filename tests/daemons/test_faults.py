"""Real processes under real faults. Afterwards the archive and the stacks are an unbroken run's."""

import contextlib
import os
import resource
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import Fault
from noisemon.simulate.replay import ReplayServer
from noisemon.store.heartbeat import read_heartbeat
from noisemon.store.project import Project
from noisemon.times import HOUR
from tests.daemons.rig import Rig, wait_for_records
from tests.support import ROOT, init, noisemon, program, running, show, wait_for
from tests.waves import exported, worst_difference

WORKERS = ("ingest", "correlate", "analyse")
JUMP = (Fault("XX.S02", START_NS + 20 * HOUR, offset_s=-9.0),)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    return Rig(tmp_path_factory.mktemp("rig"), 30, JUMP)


def start(*arguments, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "noisemon", *map(str, arguments)], cwd=ROOT, **options
    )


def beat_of(project, role, process):
    beat = read_heartbeat(project / "state", role)
    return beat if beat and beat.pid == process.pid else None


@contextlib.contextmanager
def daemons(project, **options):
    processes = {role: start(role, "-c", project, **options) for role in WORKERS}
    try:
        wait_for(lambda: all(beat_of(project, *each) for each in processes.items()))
        yield processes
    finally:
        for process in processes.values():
            process.kill()
            process.wait()


def finish(rig, project):
    with running("run", "-c", project, "--until", rig.until) as process:
        assert process.wait() == 0
    rig.assert_whole(project)
    assert clock_alerts(project) == clock_alerts(rig.unbroken) != []
    noisemon("verify", "-c", project)


def clock_alerts(project):
    alerts = show(project, "alerts", "--where", "kind=clock_error")
    return [(alert["station"], alert["onset"], round(alert["value"])) for alert in alerts]


def kill_while_streaming(rig, folder, kills, seed):
    """One daemon or all three, at a random moment after they have begun to work."""
    rng, done = np.random.default_rng(seed), 0
    with ReplayServer(rig.ring, speed=rig.hours * 3600 / (1.6 * kills)) as server:
        project = rig.project(folder, server.port)
        with daemons(project) as processes:
            while done < kills:
                time.sleep(rng.uniform(0, 1.5))
                for role in WORKERS if rng.random() < 0.15 else [WORKERS[done % 3]]:
                    processes[role].kill()
                    processes[role].wait()
                    processes[role] = start(role, "-c", project)
                done += 1
                wait_for(lambda: all(beat_of(project, *each) for each in processes.items()))
        server.speed = 0
        finish(rig, project)


def kill_while_backfilling(rig, folder, kills, seed):
    """A kill counts only if the backfill was still at work. Each project is then run to its end."""
    rng, done = np.random.default_rng(seed), 0
    while done < kills:
        project = init(folder / f"backfill{done}", rig.folder / "stations.xml", rig.folder / "sds")
        while done < kills:
            with start(
                "backfill",
                "-c",
                project,
                "--workers",
                rng.integers(1, 3),
                stderr=subprocess.DEVNULL,
            ) as process:
                lock = project / "state/correlate.lock"
                wait_for(lambda: lock.exists() and lock.read_text() == str(process.pid))  # noqa: B023
                time.sleep(rng.uniform(0, 1.5))
                process.kill()
            if process.returncode == 0:
                break
            done += 1
        noisemon("backfill", "-c", project, "--workers", 1)
        assert worst_difference(exported(project), rig.stacks) < 1e-4
        assert clock_alerts(project) == clock_alerts(rig.unbroken)
        noisemon("verify", "-c", project)


def test_a_few_random_kills(rig, tmp_path):
    kill_while_streaming(rig, tmp_path, 6, seed=1)
    kill_while_backfilling(rig, tmp_path, 3, seed=1)


@pytest.mark.soak
def test_200_random_kills(tmp_path):
    rig = Rig(tmp_path / "rig", 240, JUMP)
    kill_while_streaming(rig, tmp_path, 140, seed=2)
    kill_while_backfilling(rig, tmp_path, 60, seed=2)


def test_a_full_disk_a_locked_database_a_second_copy_and_a_backup(rig, tmp_path):
    """No file may grow past the limit that is put on the processes, as on a full disk."""
    with ReplayServer(rig.ring, speed=6000) as server:
        project = rig.project(tmp_path, server.port)
        with daemons(project, stderr=subprocess.PIPE) as processes:
            wait_for_records(project, 100)
            for command in (*WORKERS, "run", "backfill"):
                with start(command, "-c", project, stderr=subprocess.PIPE, text=True) as second:
                    assert "is already running" in second.stderr.read()
                assert second.returncode == 1

            server.speed, server.limit = 0, len(rig.ring.packets) * 2 // 3
            wait_for(lambda: Project(project).stacks().through_ns)
            noisemon("backup", "-c", project, "--out", tmp_path / "copy")

            for process in processes.values():
                resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (700, resource.RLIM_INFINITY))
            server.limit += 200
            wait_for(lambda: read_heartbeat(project / "state", "ingest").error)
            for process in processes.values():
                resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
            wait_for_records(project, server.limit)

            with contextlib.ExitStack() as locks:
                for path in Project(project).databases():
                    db = locks.enter_context(contextlib.closing(sqlite3.connect(path, timeout=100)))
                    db.execute("begin immediate")
                server.limit = None
                time.sleep(float(os.environ.get("NOISEMON_LOCK_S", 3)))
            wait_for_records(project, rig.records.total())
            assert all(process.poll() is None for process in processes.values())
        finish(rig, project)
        finish(rig, tmp_path / "copy")


@pytest.mark.soak
def test_a_database_locked_for_longer_than_the_daemons_wait(rig, tmp_path, monkeypatch):
    monkeypatch.setenv("NOISEMON_LOCK_S", "70")
    test_a_full_disk_a_locked_database_a_second_copy_and_a_backup(rig, tmp_path)


def test_a_stepping_wall_clock_and_a_days_outage(rig, tmp_path):
    library = next(Path(program("faketime")).parents[1].glob("lib/**/faketime/libfaketimeMT.so.1"))
    offset = tmp_path / "offset"
    offset.write_text("+0")
    faked = {
        "LD_PRELOAD": str(library),
        "FAKETIME_TIMESTAMP_FILE": str(offset),
        "NO_FAKE_STAT": "1",
    }
    faked |= {"FAKETIME_CACHE_DURATION": "1", "DONT_FAKE_MONOTONIC": "1"}
    with ReplayServer(rig.ring) as server:
        server.limit = len(rig.ring.packets) // 10
        project = rig.project(tmp_path, server.port)
        with daemons(project, env=os.environ | faked) as processes:
            for step, days in (("+30d", 30), ("-3650d", -3650), ("+0", 0)):
                offset.write_text(step)
                age_s = lambda role: beat_of(project, role, processes[role]).age_s  # noqa: E731
                wait_for(lambda: all(abs(age_s(r) + 86400 * days) < 3600 for r in WORKERS))  # noqa: B023
                server.limit += 20
                wait_for_records(project, server.limit)
            server.limit = None  # the backlog of 26 hours
            wait_for(lambda: clock_alerts(project))
        finish(rig, project)
    assert not show(project, "alerts", "--where", "kind=timestamp")


def test_the_supervisor_restarts_a_killed_daemon_and_takes_its_children_with_it(rig, tmp_path):
    with ReplayServer(rig.ring, speed=1) as server:
        project = rig.project(tmp_path, server.port)
        with running("run", "-c", project) as supervisor:
            first = wait_for(lambda: read_heartbeat(project / "state", "correlate"))
            os.kill(first.pid, 9)
            wait_for(lambda: read_heartbeat(project / "state", "correlate").pid != first.pid)
            wait_for(lambda: "not running" not in noisemon("status", "-c", project).out)
            supervisor.kill()
        wait_for(lambda: noisemon("status", "-c", project).out.count("not running") == 4)
