"""A small network behind a replay server, and what a faultless run makes of it."""

import contextlib
import threading
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noisemon.daemons.ingest import ingest
from noisemon.daemons.runtime import Runtime
from noisemon.formats.miniseed import split_records
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.ring import Ring
from noisemon.simulate.world import scattered_sites
from noisemon.store.project import Project
from noisemon.times import HOUR, iso
from tests.support import backfilled, init, wait_for
from tests.waves import exported, worst_difference

START = f"seedlink.start={iso(START_NS)}"


def records_in(tree):
    """How many times each record is in an SDS tree."""
    contents = (path.read_bytes() for path in Path(tree).glob("[0-9]*/*/*/*/*"))
    return Counter(c[at : at + record.reclen] for c in contents for at, record in split_records(c))


@dataclass
class Rig:
    folder: Path
    hours: int
    faults: tuple = ()

    def __post_init__(self):
        sites = scattered_sites(4, 150, np.random.default_rng(1))
        network = Network(
            sites, rate_hz=1.0, band_s=(3.0, 30.0), local_noise=0.2, faults=self.faults
        )
        network.write(self.folder, network.motion(self.hours))
        self.ring, self.until = (
            Ring.of_files(self.folder / "sds"),
            iso(START_NS + self.hours * HOUR),
        )
        self.unbroken = backfilled(self.folder)
        self.stacks, self.records = exported(self.unbroken), records_in(self.folder / "sds")

    def project(self, folder, port, *settings):
        return init(
            folder / "live", self.folder / "stations.xml", None, START, *settings, seedlink=port
        )

    def assert_whole(self, project):
        assert records_in(project / "archive") == self.records
        assert worst_difference(exported(project), self.stacks) < 1e-4


@contextlib.contextmanager
def ingesting(folder):
    """The ingest daemon's work, in a thread of this process."""
    runtime = Runtime(Project(folder), "ingest")

    def work():
        while not runtime.stopping:
            ingest(runtime)

    thread = threading.Thread(target=work)
    thread.start()
    try:
        yield runtime
    finally:
        runtime.stopping = True
        thread.join()


def wait_for_records(project, count):
    wait_for(lambda: records_in(project / "archive").total() >= count)
