"""How a backfill's cost grows with stations and pairs, and how it spreads over workers."""

import subprocess
import sys
import tempfile
from contextlib import ExitStack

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
    for stations in (100, 1000):
        print(
            f"{stations:5} stations, 24 neighbours, 2 h: "
            f"{backfill(stations, 2, {'pairs.nearest': 24})}"
        )
    for stations in (100, 316, 1000):
        cost, pairs = backfill(stations, 2, {"pairs.all": "true"}), stations * (stations - 1) // 2
        print(f"{stations:5} stations, {pairs:7,} pairs, 2 h: {cost}", flush=True)


def workers():
    job = 24, 192, {"pairs.all": "true"}
    costs = [backfill(*job, "--workers", count, rate_hz=20.0) for count in (1, 2)]
    address = f"tcp://127.0.0.1:{free_port()}"
    dask = [sys.executable, "-m", "dask"]
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    commands = [[*dask, "scheduler", "--port", address.rsplit(":")[-1], *quiet]]
    commands += [[*dask, "worker", address, "--nthreads", "1", "--no-nanny", *quiet]] * 2
    with ExitStack() as cluster:
        for command in commands:
            process = cluster.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            cluster.callback(process.terminate)
        costs.append(backfill(*job, "--scheduler", address, rate_hz=20.0))
    for name, cost in zip(("one worker", "two workers", "two dask workers"), costs, strict=True):
        print(
            f"24 stations, 8 days, {name}: {cost.wall_s:.1f} s, "
            f"{costs[0].wall_s / cost.wall_s:.2f} times"
        )


def main():
    sizes()
    workers()
