"""The same correlation job through noisemon, NoisePy and MSNoise, side by side.

benchmarks/peers holds the workload, the job and the peers' drivers. NOISEMON_STATIONS chooses the
sizes of the network, such as "96 192", and NOISEMON_DAYS the length of the records. Workloads and
the peers' environments are made on first use, and kept in .bench.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks._measure import CACHE, NOISEMON, ROOT, Cost, measure, options
from benchmarks.peers import job
from benchmarks.peers.layout import archive_folder, metadata_folder
from benchmarks.peers.workload import write_workload
from noisemon.times import DAY_S, HOUR_S

PEERS = ("noisepy", "msnoise")
DEFAULT_STATIONS = "96 192"
WARM_UP_STATIONS = 3

JOB = {
    "pairs.all": "true",
    "profiles.main.sampling_rate_hz": job.SAMPLING_RATE_HZ,
    "profiles.main.band_s": [1 / job.HIGHEST_FREQUENCY_HZ, 1 / job.LOWEST_FREQUENCY_HZ],
    "profiles.main.window_s": job.WINDOW_S,
    "profiles.main.overlap": 0,
    "profiles.main.max_lag_s": job.MAX_LAG_S,
    "profiles.main.normalisation": "one-bit",
}


def workload(stations: int, days: int = 1) -> Path:
    """The folder of a workload, which is written if it is not there yet."""
    folder = CACHE / f"workload-{stations}-stations-{days}-days"
    if not folder.exists():
        # Under another name until it is whole, so that an interrupted run leaves no short one.
        draft = folder.with_suffix(".draft")
        write_workload(draft, stations, days)
        draft.rename(folder)
    return folder


def peer_python(name: str) -> Path:
    """The interpreter of a peer's environment, which is installed if it lacks the pinned set."""
    environment = CACHE / name
    python = environment / "bin" / "python"
    wanted = ROOT / "benchmarks" / "peers" / f"requirements-{name}.txt"
    installed = environment / "installed.txt"
    if not installed.exists() or installed.read_text() != wanted.read_text():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        # NoisePy asks for a Python older than 3.11, but runs on 3.11.
        flags = ["--quiet", "--no-deps", "--ignore-requires-python"]
        subprocess.run([python, "-m", "pip", "install", *flags, "-r", wanted], check=True)
        shutil.copyfile(wanted, installed)
    return python


def peer(name: str, data: Path) -> Cost:
    """What the job costs one of `PEERS` on the workload in `data`."""
    driver = [peer_python(name), "-m", f"benchmarks.peers.run_{name}"]
    with tempfile.TemporaryDirectory() as scratch:
        return measure(*driver, data.resolve(), Path(scratch, "run"), folder=ROOT)


def ours(data: Path, slot_s: int = DAY_S, analysis: bool = False, workers: int = 1) -> Cost:
    """What it costs noisemon: `init`, which reads the metadata, and then `backfill`."""
    inputs = ["--inventory", metadata_folder(data), "--archive", archive_folder(data)]
    settings = options(JOB | {"profiles.main.slot_s": slot_s})
    flags = ["--workers", workers]
    if not analysis:
        flags.append("--no-analysis")
    with tempfile.TemporaryDirectory() as project:
        init_cost = measure(*NOISEMON, "init", project, *inputs, *settings)
        backfill_cost = measure(*NOISEMON, "backfill", "-c", project, *flags)
    return init_cost + backfill_cost


def _warm_up() -> None:
    """A program's first run also compiles code and fills caches, so it does not count."""
    data = workload(WARM_UP_STATIONS)
    ours(data)
    for name in PEERS:
        peer(name, data)


def _compare(data: Path, with_analyses: bool) -> None:
    peers_cpu_s = []
    for name in PEERS:
        cost = peer(name, data)
        peers_cpu_s.append(cost.cpu_s)
        print(f"  {name:28} {cost}", flush=True)

    def report(label: str, cost: Cost) -> None:
        speed = min(peers_cpu_s) / cost.cpu_s
        print(f"  {label:28} {cost}  {speed:.1f} times the faster peer", flush=True)

    report("noisemon", ours(data))
    report("noisemon, hourly slots", ours(data, slot_s=HOUR_S))
    if with_analyses:
        report("noisemon, with analyses", ours(data, analysis=True))


def main() -> None:
    """Print the costs of the three programs for each size of network."""
    sizes = [int(size) for size in os.environ.get("NOISEMON_STATIONS", DEFAULT_STATIONS).split()]
    days = int(os.environ.get("NOISEMON_DAYS", "1"))
    _warm_up()
    for stations in sizes:
        print(f"{stations} stations, {days} {'day' if days == 1 else 'days'}")
        # The maps of all periods take minutes, so only the first size gets the analyses.
        _compare(workload(stations, days), with_analyses=stations == sizes[0])
