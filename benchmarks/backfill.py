"""One day of 20 Hz stations through noisemon, NoisePy and MSNoise, side by side.

NOISEMON_PEERS names a folder with the workload's generate.py, and each peer's run_NAME.py and
requirements-NAME.txt. NOISEMON_STATIONS chooses the sizes.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks._measure import CACHE, NOISEMON, ROOT, measure, options

PEERS = Path(os.environ.get("NOISEMON_PEERS", ROOT.parent / "shared" / "bench"))
JOB = {
    "pairs.all": "true",
    "profiles.main.sampling_rate_hz": 5.0,
    "profiles.main.band_s": [0.5, 10.0],
    "profiles.main.window_s": 1800,
    "profiles.main.overlap": 0,
    "profiles.main.max_lag_s": 200,
    "profiles.main.normalisation": "one-bit",
}


def workload(stations):
    folder = CACHE / f"workload{stations}"
    if not folder.exists():
        subprocess.run([sys.executable, PEERS / "generate.py", folder, str(stations)], check=True)
    return folder


def peer(name, data):
    home = CACHE / name
    if not home.exists():
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        wanted = ["--ignore-requires-python", "--no-deps", "-r", PEERS / f"requirements-{name}.txt"]
        subprocess.run([home / "bin/pip", "install", "--quiet", *wanted], check=True)
    with tempfile.TemporaryDirectory() as out:
        return measure(home / "bin/python", PEERS / f"run_{name}.py", data, Path(out, "run"))


def ours(data, slot_s=86400, analysis=False, workers=1):
    """`init`, which reads the metadata, and then `backfill`."""
    with tempfile.TemporaryDirectory() as out:
        inputs = "--inventory", data / "xml", "--archive", data / "sds"
        cost = measure(
            *NOISEMON, "init", out, *inputs, *options(JOB | {"profiles.main.slot_s": slot_s})
        )
        flags = ["--workers", workers, *([] if analysis else ["--no-analysis"])]
        return cost + measure(*NOISEMON, "backfill", "-c", out, *flags)


def main():
    if not PEERS.is_dir():
        print(f"skipped: no workload in {PEERS}; set NOISEMON_PEERS")
        return
    for warm_up in (ours, lambda data: peer("noisepy", data), lambda data: peer("msnoise", data)):
        warm_up(workload(3))
    sizes = [int(size) for size in os.environ.get("NOISEMON_STATIONS", "96 192").split()]
    for stations in sizes:
        data = workload(stations)
        theirs = {name: peer(name, data) for name in ("noisepy", "msnoise")}
        print(f"{stations} stations")
        for name, cost in theirs.items():
            print(f"  {name:28} {cost}")
        runs = {"noisemon": {}, "noisemon, hourly slots": {"slot_s": 3600}}
        if stations == sizes[0]:  # the maps of all periods take minutes
            runs["noisemon, with analyses"] = {"analysis": True}
        for name, arguments in runs.items():
            cost = ours(data, **arguments)
            ratio = min(each.cpu_s for each in theirs.values()) / cost.cpu_s
            print(f"  {name:28} {cost}  {ratio:.1f} times the faster peer", flush=True)
