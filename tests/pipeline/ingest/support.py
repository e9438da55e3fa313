"""Small records, and a project that is set to ingest them."""

import numpy as np

from noisemon.formats.miniseed import pack
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.times import SECOND, iso, ns

CHANNELS = ("XX.A..MHZ", "XX.B..MHZ")
THREE_CHANNELS = (*CHANNELS, "XX.C..MHZ")
SAMPLES = np.random.default_rng(0).integers(-9999, 9999, 40_000, np.int32)
RECORD_NS = 50 * SECOND

SETTINGS = """
[inventory]
paths = ["stations.csv"]
[web]
port = 0
[seedlink]
servers = ["127.0.0.1:{port}"]
"""


def piece(channel, number, late_s=0.0, **options):
    """That record of a 2 Hz stream of 50 s records."""
    start_ns = START_NS + number * RECORD_NS + ns(late_s)
    first = 100 * number % len(SAMPLES)
    (record,) = pack(channel, SAMPLES[first : first + 100], 2.0, start_ns, **options)
    return record


def stream(count, channels=CHANNELS):
    """So many records of each channel, in order of time."""
    return [piece(channel, number) for number in range(count) for channel in channels]


def project_with(folder, channels=CHANNELS, port=1, start_ns=START_NS):
    """Its metadata have been read. Calling it again on the folder changes them."""
    lines = ["network,station,location,channel,latitude,longitude,sample_rate"]
    for channel in channels:
        longitude = (ord(channel.split(".")[1]) - ord("A")) / 10
        lines.append(f"{channel.replace('.', ',')},0,{longitude},2")
    (folder / "stations.csv").write_text("\n".join(lines))
    start = f"start = {iso(start_ns)}" if start_ns else ""
    (folder / "noisemon.toml").write_text(SETTINGS.format(port=port) + start)
    project = Project(folder)
    refresh_metadata(project)
    return project
