"""Tasks in place, in flight, and on a real dask.distributed cluster."""

import subprocess
import sys
from concurrent.futures import Future
from contextlib import ExitStack

import pytest

from noisemon.schedule.workers import Workers
from noisemon.store.project import Project
from tests.support import ROOT, backfilled, free_port, init, running, wait_for
from tests.waves import FAST, Signal, describe, exported, save, worst_difference

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def submit_at_once(function, task):
    future = Future()
    future.set_result(function(task))
    return future


@pytest.mark.parametrize("workers", [Workers(), Workers(submit_at_once, in_flight=3)])
def test_results_come_in_order_and_tasks_are_drawn_only_as_places_come_free(workers):
    drawn = []

    def tasks():
        for number in range(6):
            drawn.append(number)
            yield number

    results = workers.map(str, tasks())
    assert next(results) == "0"
    assert len(drawn) == workers.in_flight
    assert list(results) == ["1", "2", "3", "4", "5"]


def start_dask(cluster, *words):
    """A process of dask's that is killed when `cluster` is left."""
    process = subprocess.Popen([sys.executable, "-m", "dask", *words, *ON_LOOPBACK], cwd=ROOT)
    cluster.enter_context(process)
    cluster.callback(process.kill)
    return process


def test_a_worker_killed_in_mid_run_changes_nothing(tmp_path):
    distributed = pytest.importorskip("distributed")
    names = ["XX.A..MHZ", "XX.B..MHZ", "XX.C..MHZ"]
    describe(tmp_path, *names)
    for seed, name in enumerate(names):
        save(tmp_path, Signal(seed).trace(name, length_s=14 * 86400))
    project = init(tmp_path / "far", tmp_path / "stations.xml", tmp_path / "sds", *FAST)
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as cluster:
        start_dask(cluster, "scheduler", "--port", str(port))
        worker_words = ("worker", address, "--nthreads", "1", "--no-nanny")
        doomed = start_dask(cluster, *worker_words)
        start_dask(cluster, *worker_words)
        with distributed.Client(address, timeout=200) as client:
            client.wait_for_workers(2)
        with running("backfill", "-c", project, "--no-analysis", "--scheduler", address) as far:
            stacks = Project(project).stacks()
            wait_for(lambda: stacks.through_ns)
            doomed.kill()
            assert stacks.backlog > 24
            assert far.wait() == 0
    local = backfilled(tmp_path, *FAST, analysis=False)
    assert worst_difference(exported(project), exported(local)) < 1e-6
