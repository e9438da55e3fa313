"""The CPU time of one relocation with 20 three-component stations, by all three methods."""

import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.location import TRUTH, ring
from noisemon.analyses.events.on_demand import relocate_afresh
from noisemon.analyses.events.tables import EVENTS
from noisemon.daemons.backfill import backfill
from noisemon.science.location import Point
from noisemon.simulate.earthquake import Earthquake, quakeml
from noisemon.simulate.network import START_NS, Network
from noisemon.times import HOUR
from noisemon.upkeep.init import create_project

HOURS = 12
EVENT_ID = "smi:local/a"


def main():
    rng = np.random.default_rng(0)
    sites = ring(rng, 4, 5, 20, "N") + ring(rng, 16, 120, 200, "F")
    network = Network(sites, horizontals=True, local_noise=0.2)
    quake = Earthquake(START_NS + (HOURS - 1) * HOUR, *TRUTH, 3.0, (40, 70, 30))
    motion = network.motion(HOURS)
    quake.add_to(motion, START_NS, sites, network.medium, network.rate_hz, network.band_s)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        network.write(folder, motion)
        (folder / "event.xml").write_bytes(quakeml(replace(quake, lat=46.07).element(EVENT_ID)))
        given = {"inventory": {"paths": ["../stations.xml"]}, "archive": {"path": "../sds"}}
        (folder / "project").mkdir()
        project = create_project(folder / "project", given)
        backfill(project, analysis=False)

        command = [sys.executable, "-m", "noisemon", "relocate", "-c", project.root]
        for _ in range(2):  # the first run may have to compile disba
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            subprocess.run([*command, folder / "event.xml"], check=True, capture_output=True)
            command_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
            began = time.process_time()
            relocate_afresh(project, [EVENT_ID])
            daemon_s = time.process_time() - began
        for row in project.table(EVENTS).order_by("rank").rows():
            miss_km = TRUTH.km_to(Point(row.lat, row.lon))
            print(f"{row.method}: {row.remote_stations} remote stations, {miss_km:.2f} km off")
    print(f"in a running process: {daemon_s:.1f} CPU s; the whole command: {command_s:.1f} CPU s")
