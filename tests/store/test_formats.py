"""A small project from each store format must open whole, and go on with its clock fault.

`python -m tests.store.test_formats` writes the one for the current format. Never write an existing
one again.
"""

import json
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pytest

from noisemon.analyses.registry import public_tables
from noisemon.pipeline.metadata import STAMP
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault
from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.simulate.world import scattered_sites
from noisemon.store.catalogue import FORMAT_VERSION
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.times import HOUR
from tests.daemons.rig import START, ingesting, wait_for_records
from tests.support import noisemon, show
from tests.waves import exported

FOLDER = Path(__file__).parent / "formats"


def contents(project):
    """The stored tables and the stacks, as a user would read them."""
    stored = [
        name
        for name, table in public_tables().items()
        if name == "alerts" or not isinstance(table, ComputedTable)
    ]
    stacks = {name: trace.data.tolist() for name, trace in exported(project).items()}
    return {"tables": {name: show(project, name) for name in stored}, "stacks": stacks}


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_it_opens_whole_and_goes_on(tmp_path, version):
    with tarfile.open(FOLDER / f"{version}.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    project = tmp_path / "project"
    then = json.loads((tmp_path / "contents.json").read_text())
    assert any(alert["acknowledged"] for alert in then["tables"]["alerts"])

    now = contents(project)
    for name, old_rows in then["tables"].items():
        # A table may have gained columns since.
        for row, old_row in zip(now["tables"][name], old_rows, strict=True):
            assert {column: row[column] for column in old_row} == old_row, name
    assert now["stacks"] == then["stacks"]

    noisemon("verify", "-c", project)
    noisemon("backfill", "-c", project, "--workers", 1)
    assert show(project, "pairs")[0]["stacked_s"] > then["tables"]["pairs"][0]["stacked_s"]
    assert outlines(show(project, "alerts")) == outlines(then["tables"]["alerts"])
    (alert,) = then["tables"]["alerts"]
    (segment,) = show(project, "clock_segments")
    assert (segment["onset"], segment["end"]) == (alert["onset"], None)
    assert segment["offset_s"] == pytest.approx(alert["value"], abs=0.5)
    assert [row["alert_id"] for row in show(project, "diagnoses")] == [alert["id"]]


def outlines(alerts):
    names = ("id", "kind", "station", "onset", "raised", "cleared", "acknowledged")
    return [[alert[name] for name in names] for alert in alerts]


def ingested_project(folder):
    """A project that has taken in 22 hours of three stations, one with a clock fault."""
    sites = scattered_sites(3, 120, np.random.default_rng(1))
    faults = [Fault("XX.S02", START_NS + 12 * HOUR, offset_s=9)]
    network = Network(sites, rate_hz=0.5, band_s=(6, 30), local_noise=0.1, faults=faults)
    # Small counts compress well, which keeps the packed project small.
    network.write(folder, network.motion(22) / 30)
    ring = Ring.of_files(folder / "sds")
    made = folder / "made"
    made.mkdir()
    (folder / "stations.xml").rename(made / "stations.xml")
    with ReplayServer(ring) as server:
        sources = ["--inventory", "-", "--seedlink", f"127.0.0.1:{server.port}"]
        settings = ["--set", "inventory.paths=['stations.xml']", "--set", START]
        noisemon("init", made, *sources, *settings)
        with ingesting(made):
            wait_for_records(made, len(ring.packets))
    return made


def write_current_format(folder):
    made = ingested_project(folder)
    # The last hours are left, so that the project has work to go on with.
    noisemon("backfill", "-c", made, "--workers", 1, "--end", "2024-03-01T20:00")
    noisemon("alerts", "acknowledge", show(made, "alerts")[0]["id"], "-c", made, "--by", "operator")
    # The stamp holds paths of this machine.
    db = Project(made).metadata.db
    db.remember(STAMP, None)
    db.vacuum()
    noisemon("backup", "-c", made, "--out", folder / "project")
    (folder / "contents.json").write_text(json.dumps(contents(made)))
    with tarfile.open(FOLDER / f"{FORMAT_VERSION}.tar.xz", "x:xz") as packed:
        for name in ("project", "contents.json"):
            packed.add(folder / name, name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_current_format(Path(scratch))
