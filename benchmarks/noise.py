"""The CPU time and space of the hourly channel job and its rules, for 1,000 channels at 40 Hz."""

import tempfile
import time
from pathlib import Path

import numpy as np

from noisemon.analyses.channels.measure import measure_hours
from noisemon.analyses.channels.tables import ensure_tables
from noisemon.analyses.health.declaration import ANALYSIS
from noisemon.formats.miniseed import pack
from noisemon.formats.sds import day_path
from noisemon.pipeline.correlation.network import update_network
from noisemon.pipeline.scan import scan_archive
from noisemon.schedule.job import Pace
from noisemon.schedule.record import RUNS, Outcome
from noisemon.schedule.runs import run_job
from noisemon.simulate.network import START_NS
from noisemon.simulate.world import scattered_sites
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR
from noisemon.upkeep.init import create_project

CHANNELS, RATE_HZ, HISTORY_DAYS = 1000, 40.0, 15
NOON_NS = START_NS + 12 * HOUR


def _project(folder: Path) -> Project:
    """Day files that hold 13 hours, which is what they hold on average when they are read live."""
    rng = np.random.default_rng(0)
    samples = rng.normal(0, 40, round(13 * 3600 * RATE_HZ)).astype(np.int32)
    content = b"".join(pack("XX.S0000..BHZ", samples, RATE_HZ, START_NS))
    records = np.frombuffer(content, np.uint8).reshape(-1, 512).copy()
    sites = scattered_sites(CHANNELS, 1000, rng)
    for site in sites:
        records[:, 8:13] = list(site.station[3:].encode())
        path = folder / "sds" / day_path(f"{site.station}..BHZ", START_NS)
        path.parent.mkdir(parents=True)
        path.write_bytes(records.tobytes())
    lines = ["station,latitude,longitude", *(f"{s.station},{s.lat},{s.lon}" for s in sites)]
    (folder / "sites.csv").write_text("\n".join(lines))
    project = create_project(
        folder, {"inventory": {"paths": ["sites.csv"]}, "archive": {"path": "sds"}}
    )
    scan_archive(project)
    update_network(project, project.stacks())
    ensure_tables(project)
    return project


def _repeat_into_history(project: Project) -> None:
    db = project.results.db
    names = [row[1] for row in db.tuples("pragma table_info(channel_hours)")]
    moved = ", ".join(f'"{name}" - ?1' if name in ("start", "end") else name for name in names)
    sql = f'insert into channel_hours select {moved} from channel_hours where "end" = ?2'
    db.run_many(sql, [(back, NOON_NS + HOUR) for back in range(HISTORY_DAYS * DAY, 0, -HOUR)])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        project = _project(Path(folder))
        db, began = project.results.db, time.process_time()
        measure_hours(project, [NOON_NS])
        print(f"channels: {time.process_time() - began:.1f} CPU s for an hour of {CHANNELS}")
        _repeat_into_history(project)
        size = db.value("pragma page_count") * db.value("pragma page_size")
        print(f"stored: {size / db.value('select count(*) from channel_hours'):.0f} bytes each")
        for label, now_ns in (("with a new baseline", NOON_NS), ("otherwise", NOON_NS + HOUR)):
            began = time.process_time()
            for job in ANALYSIS.jobs:
                if job.pace is Pace.STEP and job.every_s == 3600:
                    run_job(project, job, now_ns)
            print(f"rules, {label}: {time.process_time() - began:.2f} CPU s")
        assert project.table(RUNS).distinct("outcome") == [Outcome.OK]
