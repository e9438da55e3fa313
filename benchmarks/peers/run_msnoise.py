"""Give the job to MSNoise 1.6: python -m benchmarks.peers.run_msnoise WORKLOAD OUT

The daily stacks appear under OUT/STACKS. MSNoise's users run a command for each stage. Here the
stages share one process, so that it pays for its imports only once.
"""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from msnoise import api
from msnoise.s000installer import main as create_database
from msnoise.s002populate_station_table import main as find_stations
from msnoise.s01scan_archive import main as scan_archive
from msnoise.s02new_jobs import main as create_jobs
from msnoise.s03compute_no_rotation import main as compute_correlations

from benchmarks.peers import job, layout

# MSNoise's codes for a choice of database, and for one-bit normalisation.
SQLITE = 1
ONE_BIT = -1

# The corners of the taper under which the response is removed. It is flat across the job's band.
RESPONSE_TAPER_HZ = (0.005, 0.006, 2.2, 2.4)

# A filter must also describe a dv/v measurement, which this job never runs.
MWCS_WINDOW_S = 10
MWCS_STEP_S = 5


def correlate_workload(workload: Path, out: Path) -> None:
    """Write one stack for each pair of stations and day. `out` must not exist yet."""
    out.mkdir(parents=True)
    # An MSNoise project is the current folder.
    os.chdir(out)
    with _timed("db init"):
        create_database(tech=SQLITE)
        _configure(workload)
    with _timed("populate"):
        find_stations()
    with _timed("scan_archive"):
        scan_archive(init=True, threads=1)
    with _timed("new_jobs"):
        create_jobs(init=True)
    with _timed("compute_cc"):
        compute_correlations()


def _configure(workload: Path) -> None:
    database = api.connect()
    for name, value in _settings(workload).items():
        api.update_config(database, name, str(value))
    # The band of a filter is the band that is whitened.
    api.update_filter(
        database,
        ref=1,
        used=True,
        low=job.LOWEST_FREQUENCY_HZ,
        high=job.HIGHEST_FREQUENCY_HZ,
        rms_threshold=0,
        mwcs_low=job.LOWEST_FREQUENCY_HZ,
        mwcs_high=job.HIGHEST_FREQUENCY_HZ,
        mwcs_wlen=MWCS_WINDOW_S,
        mwcs_step=MWCS_STEP_S,
    )


def _settings(workload: Path) -> dict[str, object]:
    start, end = layout.time_span(layout.day_files(workload))
    return {
        "data_folder": layout.archive_folder(workload),
        "archive_format": "MSEED",  # This spares it guessing the format of each file.
        "startdate": start.date(),
        "enddate": end.date(),
        "remove_response": "Y",
        "response_format": "inventory",
        "response_path": layout.metadata_folder(workload),
        "response_prefilt": RESPONSE_TAPER_HZ,
        "preprocess_lowpass": job.HIGHEST_FREQUENCY_HZ,
        "resampling_method": "Decimate",
        "cc_sampling_rate": job.SAMPLING_RATE_HZ,
        "corr_duration": job.WINDOW_S,
        "overlap": 0,
        "windsorizing": ONE_BIT,
        "maxlag": job.MAX_LAG_S,
        "hpc": "Y",  # This spares it queueing jobs for the later stages.
    }


@contextmanager
def _timed(command: str) -> Iterator[None]:
    """Print the CPU time of a stage, under the name of MSNoise's command for it."""
    before_s = _cpu_s()
    yield
    print(f"msnoise {command}: {_cpu_s() - before_s:.2f} CPU s", flush=True)


def _cpu_s() -> float:
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Correlate a workload with MSNoise.")
    parser.add_argument("workload", type=Path)
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    correlate_workload(arguments.workload.resolve(), arguments.out.resolve())
