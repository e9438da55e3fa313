"""How a backfill's cost grows with stations, pairs and history, and how it spreads over workers."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import numpy as np

from benchmarks._array import PROFILE, write_array
from benchmarks._measure import CACHE, NOISEMON, Cost, measure, options
from tests.support import free_port

NEIGHBOURS = {"pairs.nearest": 24}
ALL_PAIRS = {"pairs.all": "true"}

ROUNDS = 3
"""The best round counts, since a busy host only ever adds time."""

CLUSTER_START_S = 60
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Size(NamedTuple):
    """An array to backfill. `pairs` holds the setting that chooses its pairs."""

    stations: int
    hours: int
    pairs: Mapping[str, object]
    rate_hz: float = 2.0


GROWING = [
    Size(stations=100, hours=2, pairs=NEIGHBOURS),
    Size(stations=1000, hours=2, pairs=NEIGHBOURS),
    Size(stations=100, hours=2, pairs=ALL_PAIRS),
    Size(stations=316, hours=2, pairs=ALL_PAIRS),
    Size(stations=1000, hours=2, pairs=ALL_PAIRS),
    Size(stations=24, hours=96, pairs=ALL_PAIRS),
    Size(stations=24, hours=960, pairs=ALL_PAIRS),
]
"""Tenfold steps in stations, in pairs and in history."""

SHARED = Size(stations=24, hours=480, pairs=ALL_PAIRS, rate_hz=20.0)
"""Work enough that start-up and the last commit, which workers cannot share, hardly count."""


class Arrangement(NamedTuple):
    """A way to backfill SHARED. `run` gives its wall time, and `single` names its yardstick."""

    run: Callable[[], float]
    single: str


def backfill(size: Size, *flags: object) -> Cost:
    """The cost of a new project's backfill, without that of its data or of `init`."""
    folder = CACHE / f"array{size.stations}x{size.hours}x{size.rate_hz:g}"
    data = write_array(folder, size.stations, size.rate_hz, size.hours)
    inputs = ["--inventory", data / "stations.xml", "--archive", data / "sds"]
    with tempfile.TemporaryDirectory() as project:
        measure(*NOISEMON, "init", project, *inputs, *options({**PROFILE, **size.pairs}))
        return measure(*NOISEMON, "backfill", "-c", project, "--no-analysis", *flags)


def time_sizes() -> None:
    """Print the cost of each size, in one process."""
    for size in GROWING:
        cost = backfill(size, "--workers", 1)
        (rule,) = size.pairs
        print(f"{size.stations:5} stations, {size.hours:3} h, {rule:14}{cost}", flush=True)


@contextmanager
def cluster(worker_count: int) -> Iterator[str]:
    """The address of a scheduler on loopback, once its workers have joined."""
    from distributed import Client

    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    scheduler = ["scheduler", "--port", str(port)]
    workers = [["worker", address, "--nthreads", "1", "--no-nanny"] for _ in range(worker_count)]
    with ExitStack() as running:
        for words in [scheduler, *workers]:
            command = [sys.executable, "-m", "dask", *words, *ON_LOOPBACK]
            process = running.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            running.callback(process.terminate)
        with Client(address, timeout=CLUSTER_START_S) as client:
            client.wait_for_workers(worker_count)
        yield address


def in_processes_s(worker_count: int) -> float:
    """The wall time with local workers."""
    return backfill(SHARED, "--workers", worker_count).wall_s


def side_by_side_s() -> float:
    """The time for each of two separate runs, which is what the machine's second core is worth."""
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(in_processes_s, 1) for _ in range(2)]
    return max(run.result() for run in runs) / 2


def on_cluster_s(worker_count: int) -> float:
    """The wall time with dask's workers, which have started beforehand."""
    with cluster(worker_count) as address:
        return backfill(SHARED, "--scheduler", address).wall_s


def time_workers() -> None:
    """Print each arrangement's throughput, against that of one worker of its kind."""
    arrangements = {
        "one process": Arrangement(lambda: in_processes_s(1), single="one process"),
        "two processes": Arrangement(lambda: in_processes_s(2), single="one process"),
        "two separate backfills, each": Arrangement(side_by_side_s, single="one process"),
        "one dask worker": Arrangement(lambda: on_cluster_s(1), single="one dask worker"),
        "two dask workers": Arrangement(lambda: on_cluster_s(2), single="one dask worker"),
    }
    wall_s: dict[str, list[float]] = {name: [] for name in arrangements}
    # The arrangements take turns, so that a busy spell of the host falls on all alike.
    for _ in range(ROUNDS):
        for name, arrangement in arrangements.items():
            wall_s[name].append(arrangement.run())
    for name, arrangement in arrangements.items():
        best_s = min(wall_s[name])
        ratio = min(wall_s[arrangement.single]) / best_s
        print(f"{name:30}{best_s:6.1f} s of {np.round(wall_s[name], 1)}: {ratio:.2f} times one")


def main() -> None:
    """Print the figures of "Growth" and "Workers and clusters" in docs/performance.md."""
    time_sizes()
    time_workers()
