"""Large networks over a real socket into the real daemons, an hour at a time."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import requests

from benchmarks._array import PROFILE, write_array
from benchmarks._measure import CACHE, NOISEMON, measure, options, tree_memory_mb
from noisemon.simulate.network import START_NS
from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.store.heartbeat import DAEMONS, read_heartbeat
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import HOUR, MINUTE, iso
from noisemon.web.pages import all_pages

_PARTS = ["pulse", *(f"overview/{k}" for k in range(len(all_pages()["overview"].panels)))]
_ROUTES = {"overview": ["/", *(f"/parts/{part}" for part in _PARTS)], "metrics": ["/metrics"]}
_REPORTED = State("reported", list, [])
"""Holds the version of the total stack for which the convergence tables were last written."""


def stream(stations, rate_hz, components, nearest, hours):
    """Slow analyses, such as dispersion, run in processes of their own, and are counted apart."""
    data = write_array(
        CACHE / f"live{stations}x{components}", stations, rate_hz, hours + 0.2, components
    )
    with ReplayServer(Ring.of_files(data / "sds")) as server, tempfile.TemporaryDirectory() as out:
        server.limit = 0
        settings = PROFILE | {
            "seedlink.start": iso(START_NS),
            "web.port": 0,
            "pairs.nearest": nearest,
        }
        settings["profiles.main.components"] = "ZNE"[:components]
        inputs = "--inventory", data / "stations.xml", "--seedlink", f"127.0.0.1:{server.port}"
        measure(*NOISEMON, "init", out, *inputs, *options(settings))
        project = Project(Path(out))
        with subprocess.Popen([*NOISEMON, "run", "-c", out], stderr=subprocess.DEVNULL) as run:
            try:
                while not all(read_heartbeat(project.state, role) for role in DAEMONS):
                    time.sleep(0.2)
                for hour in range(1, hours + 1):
                    ends_ns = server.ring.packets["end_ns"]
                    server.limit = int(
                        np.searchsorted(ends_ns, START_NS + hour * HOUR + 10 * MINUTE)
                    )
                    print(
                        f"  hour {hour}: {watch(project, psutil.Process(run.pid), hour)}",
                        flush=True,
                    )
                print(
                    f"  {len(project.stacks().pairs):,} pairs; "
                    f"status: {measure(*NOISEMON, 'status', '-c', out)}"
                )
            finally:
                run.terminate()


def watch(project, run, hour):
    beats = {role: read_heartbeat(project.state, role) for role in DAEMONS}
    daemons = {role: psutil.Process(beat.pid) for role, beat in beats.items()}
    before = {role: sum(each.cpu_times()[:2]) for role, each in daemons.items()}
    peak_mb, all_mb, slowest_s, asked = 0.0, 0.0, dict.fromkeys(_ROUTES, 0.0), 0.0
    stacks = project.stacks()
    while (project.results.through_ns or 0) < START_NS + hour * HOUR or (
        stacks.total_version not in stacks.db.recall(_REPORTED)
    ):
        time.sleep(0.1)
        peak_mb = max(peak_mb, sum(p.memory_info().rss for p in [run, *daemons.values()]) / 1e6)
        all_mb = max(all_mb, tree_memory_mb(run))
        if time.monotonic() - asked > 5:
            for route, paths in _ROUTES.items():
                asked = time.monotonic()
                for path in paths:
                    requests.get(beats["serve"].address + path, timeout=60).raise_for_status()
                slowest_s[route] = max(slowest_s[route], time.monotonic() - asked)
    spent = {role: sum(each.cpu_times()[:2]) - before[role] for role, each in daemons.items()}
    parts = ", ".join(f"{role} {seconds:.1f}" for role, seconds in spent.items())
    waits = ", ".join(f"{route} {seconds:.2f} s" for route, seconds in slowest_s.items())
    memory = f"{peak_mb:.0f} MB ({all_mb:.0f} with slow analyses)"
    return f"{sum(spent.values()):.1f} CPU s ({parts}); {memory}; slowest {waits}"


def main():
    print("1,000 vertical stations at 40 Hz")
    stream(1000, 40.0, 1, nearest=46, hours=6)
    print("300 three-component stations at 100 Hz")
    stream(300, 100.0, 3, nearest=24, hours=1)
    print(f"--help: {measure(*NOISEMON, '--help')}")
