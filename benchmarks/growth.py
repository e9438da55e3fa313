"""How a backfill's cost grows with stations, pairs and history, and how it spreads over workers."""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np

from benchmarks._array import PROFILE, write_array
from benchmarks._measure import CACHE, NOISEMON, measure, options
from tests.support import free_port


def backfill(stations, hours, pairs, *flags, rate_hz=2.0):
    data = write_array(CACHE / f"array{stations}x{hours}x{rate_hz:g}", stations, rate_hz, hours)
    with tempfile.TemporaryDirectory() as out:
        inputs = "--inventory", data / "stations.xml", "--archive", data / "sds"
        measure(*NOISEMON, "init", out, *inputs, *options(PROFILE | pairs))
        return measure(
            *NOISEMON, "backfill", "-c", out, "--no-analysis", *(flags or ("--workers", 1))
        )


def sizes():
    neighbours, everything = {"pairs.nearest": 24}, {"pairs.all": "true"}
    for stations, hours, pairs in [
        (100, 2, neighbours),
        (1000, 2, neighbours),
        (100, 2, everything),
        (316, 2, everything),
        (1000, 2, everything),
        (24, 96, everything),
        (24, 960, everything),
    ]:
        cost = backfill(stations, hours, pairs)
        print(f"{stations:5} stations, {hours:3} h, {next(iter(pairs)):14}{cost}", flush=True)


@contextmanager
def cluster(workers):
    """The address of a scheduler on loopback, once its workers have joined."""
    from distributed import Client

    address, dask = f"tcp://127.0.0.1:{free_port()}", [sys.executable, "-m", "dask"]
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [[*dask, "scheduler", "--port", address.rsplit(":")[-1], *quiet]]
    commands += [[*dask, "worker", address, "--nthreads", "1", "--no-nanny", *quiet]] * workers
    with ExitStack() as running:
        for command in commands:
            process = running.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            running.callback(process.terminate)
        with Client(address, timeout=60) as client:
            client.wait_for_workers(workers)
        yield address


def side_by_side(job):
    """The time for each of two separate runs, which is what the machine's second core is worth."""
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(job, "--workers", 1) for _ in range(2)]
    return max(run.result().wall_s for run in runs) / 2


def on_cluster(job, count):
    with cluster(count) as address:
        return job("--scheduler", address).wall_s


def workers(rounds=3):
    """The best of some rounds, since a busy host only ever adds time."""
    job = partial(backfill, 24, 480, {"pairs.all": "true"}, rate_hz=20.0)
    runs = {
        "one process": lambda: job("--workers", 1).wall_s,
        "two processes": lambda: job("--workers", 2).wall_s,
        "two separate backfills, each": lambda: side_by_side(job),
        "one dask worker": lambda: on_cluster(job, 1),
        "two dask workers": lambda: on_cluster(job, 2),
    }
    wall_s = np.array([[run() for run in runs.values()] for _ in range(rounds)]).T
    for name, own_s, single in zip(runs, wall_s, (0, 0, 0, 3, 3), strict=True):
        ratio = wall_s[single].min() / own_s.min()
        print(f"{name:30}{own_s.min():6.1f} s of {own_s.round(1)}: {ratio:.2f} times one")


def main():
    sizes()
    workers()
