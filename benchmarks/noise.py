"""The CPU time and space of the hourly channel job and its rules, for 1,000 channels at 40 Hz."""

import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.analyses.channels.measure import measure_hours
from noisemon.analyses.channels.tables import ensure_tables
from noisemon.analyses.health.declaration import ANALYSIS as HEALTH
from noisemon.formats.miniseed import pack
from noisemon.formats.sds import day_path
from noisemon.pipeline.correlation.network import update_network
from noisemon.pipeline.scan import scan_archive
from noisemon.schedule.job import Pace, of_pace
from noisemon.schedule.record import RUNS, Outcome
from noisemon.schedule.runs import run_job
from noisemon.simulate.network import START_NS
from noisemon.simulate.world import scattered_sites
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, HOUR_S
from noisemon.upkeep.init import create_project

CHANNELS = 1000
RATE_HZ = 40.0
NETWORK_KM = 1000

NOISE_COUNTS = 40
"""The rms of the samples, which decides how many of them a compressed record holds."""

HISTORY_DAYS = 15
"""A day more than the default baseline, so that the rules read all that they ever do."""

NOON_NS = START_NS + 12 * HOUR
FILE_HOURS = 13
"""The hour from noon is measured, as a day file is half full on average when it is read live."""

RECORD_BYTES = 512
STATION_BYTES = slice(8, 13)
"""Where the fixed header of miniSEED 2 holds the station's code."""


def _write_archive(folder: Path, stations: Sequence[str], rng: np.random.Generator) -> None:
    """All stations get the same records, since packing each one's own would take minutes."""
    sample_count = round(FILE_HOURS * HOUR_S * RATE_HZ)
    samples = rng.normal(0, NOISE_COUNTS, sample_count).astype(np.int32)
    content = b"".join(pack("XX.S0000..BHZ", samples, RATE_HZ, START_NS))
    records = np.frombuffer(content, np.uint8).reshape(-1, RECORD_BYTES).copy()
    for station in stations:
        _, code = station.split(".")
        records[:, STATION_BYTES] = list(code.encode())
        path = folder / day_path(f"{station}..BHZ", START_NS)
        path.parent.mkdir(parents=True)
        path.write_bytes(records.tobytes())


def _build_project(folder: Path) -> Project:
    rng = np.random.default_rng(0)
    sites = scattered_sites(CHANNELS, NETWORK_KM, rng)
    _write_archive(folder / "sds", [site.station for site in sites], rng)
    lines = [f"{site.station},{site.lat},{site.lon}" for site in sites]
    (folder / "sites.csv").write_text("\n".join(["station,latitude,longitude", *lines]))
    settings = {"inventory": {"paths": ["sites.csv"]}, "archive": {"path": "sds"}}
    project = create_project(folder, settings)
    scan_archive(project)
    update_network(project, project.stacks())
    ensure_tables(project)
    return project


def _repeat_into_history(project: Project) -> None:
    """Copy the measured hour into each hour of the days before it."""
    hours = project.table(CHANNEL_HOURS)
    measured = hours.rows()
    with project.results.db.writing():
        for start_ns in range(NOON_NS - HISTORY_DAYS * DAY, NOON_NS, HOUR):
            hours.put_plain(row._replace(start=start_ns, end=start_ns + HOUR) for row in measured)


def _bytes_per_row(project: Project) -> float:
    db = project.results.db
    size_bytes: int = db.value("pragma page_count") * db.value("pragma page_size")
    return size_bytes / project.table(CHANNEL_HOURS).count()


def _time_hourly_rules(project: Project, now_ns: int) -> float:
    """The CPU seconds that they take."""
    began_s = time.process_time()
    for job in of_pace(HEALTH.jobs, Pace.STEP):
        if job.every_s == HOUR_S:
            run_job(project, job, now_ns)
    return time.process_time() - began_s


def main() -> None:
    """Print the figures of docs/noise.md."""
    with tempfile.TemporaryDirectory() as folder:
        project = _build_project(Path(folder))
        began_s = time.process_time()
        measure_hours(project, [NOON_NS])
        print(f"channels: {time.process_time() - began_s:.1f} CPU s for an hour of {CHANNELS}")
        _repeat_into_history(project)
        print(f"stored: {_bytes_per_row(project):.0f} bytes each")
        print(f"rules, with a new baseline: {_time_hourly_rules(project, NOON_NS):.2f} CPU s")
        print(f"rules, otherwise: {_time_hourly_rules(project, NOON_NS + HOUR):.2f} CPU s")
        assert project.table(RUNS).distinct("outcome") == [Outcome.OK]
