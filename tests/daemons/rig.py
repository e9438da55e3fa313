"""A small network behind a replay server, and what a faultless run makes of it."""

import contextlib
import threading
from collections import Counter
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
from tests.daemons.haste import hurried, without_slow_jobs
from tests.support import backfilled, init, wait_for
from tests.waves import exported, worst_difference

START = f"seedlink.start={iso(START_NS)}"


def records_in(tree):
    """How many times each record is in an SDS tree."""
    records = Counter()
    for path in Path(tree).glob("[0-9]*/*/*/*/*"):
        content = path.read_bytes()
        records.update(content[at : at + record.reclen] for at, record in split_records(content))
    return records


class Rig:
    """Four stations' records, as a `ring` to serve and backfilled into the project `unbroken`."""

    def __init__(self, folder, hours, faults=()):
        sites = scattered_sites(4, 150, np.random.default_rng(1))
        network = Network(sites, rate_hz=1.0, band_s=(3.0, 30.0), local_noise=0.2, faults=faults)
        network.write(folder, network.motion(hours))
        self.folder = folder
        self.hours = hours
        self.until = iso(START_NS + hours * HOUR)
        self.ring = Ring.of_files(folder / "sds")
        self.records = records_in(folder / "sds")
        with without_slow_jobs():
            self.unbroken = backfilled(folder)
        self.stacks = exported(self.unbroken)

    def project(self, folder, port):
        """A new project that is to take these records from that port."""
        return init(folder / "live", self.folder / "stations.xml", None, START, seedlink=port)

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
    with hurried():
        thread.start()
        try:
            yield runtime
        finally:
            runtime.stopping = True
            thread.join()


def wait_for_records(project, count):
    wait_for(lambda: records_in(project / "archive").total() >= count)
