"""A backfill on a real dask.distributed cluster."""

import subprocess
import sys
from contextlib import ExitStack

import pytest

from noisemon.store.project import Project
from tests.support import ROOT, backfilled, free_port, init, running, wait_for
from tests.waves import FAST, Signal, describe, exported, save, worst_difference

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def test_a_worker_killed_in_mid_run_changes_nothing(tmp_path):
    distributed = pytest.importorskip("distributed")
    describe(tmp_path, *(f"XX.{letter}..MHZ" for letter in "ABC"))
    save(
        tmp_path,
        *(Signal(k).trace(f"XX.{s}..MHZ", length_s=14 * 86400) for k, s in enumerate("ABC")),
    )
    project = init(tmp_path / "far", tmp_path / "stations.xml", tmp_path / "sds", *FAST)
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as cluster:

        def start(*words):
            process = subprocess.Popen([sys.executable, "-m", "dask", *words, *LOCAL], cwd=ROOT)
            cluster.enter_context(process)
            cluster.callback(process.kill)
            return process

        start("scheduler", "--port", str(port))
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address, timeout=200) as client:
            client.wait_for_workers(2)
        with running(
            "backfill", "-c", project, "--no-analysis", "--scheduler", address
        ) as backfill:
            stacks = Project(project).stacks()
            wait_for(lambda: stacks.through_ns)
            workers[0].kill()
            assert stacks.backlog > 24
            assert backfill.wait() == 0
    assert (
        worst_difference(exported(project), exported(backfilled(tmp_path, *FAST, analysis=False)))
        < 1e-6
    )
