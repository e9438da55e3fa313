"""How a backfill's cost grows with stations, pairs and history, and how it spreads over workers."""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial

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


def workers():
    """Two separate backfills side by side show what the machine's second core is worth."""
    job = partial(backfill, 24, 480, {"pairs.all": "true"}, rate_hz=20.0)
    job("--end", "2024-03-02")
    wall_s = {"processes": [job("--workers", count).wall_s for count in (1, 2)], "dask": []}
    with ThreadPoolExecutor(2) as pool:
        side_by_side = [pool.submit(job, "--workers", 1) for _ in range(2)]
    each_s = max(run.result().wall_s for run in side_by_side) / 2
    wall_s["separate backfills"] = [wall_s["processes"][0], each_s]
    for count in (1, 2):
        with cluster(count) as address:
            wall_s["dask"].append(job("--scheduler", address).wall_s)
    for kind, (one_s, two_s) in wall_s.items():
        print(f"{kind}: {one_s:.1f} s on one core, {two_s:.1f} on two: {one_s / two_s:.2f} times")


def main():
    sizes()
    workers()
