"""Step a project's clock job alone, and print what each step costs, as a line of JSON.

This runs as a script, with the checkout under test on PYTHONPATH. It therefore imports nothing from
the benchmarks, and from noisemon only what release 0e132a2 also has.
"""

import argparse
import cProfile
import importlib
import json
import time
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path

import noisemon
from noisemon.store.project import Project

_JOB_MODULES = ("analyses.diagnosis.clock.job", "jobs.clock.job")
"""Where the job is in this checkout, and in release 0e132a2."""

_RESET_PEAK = "5"
"""Written to clear_refs, this resets the peak of resident memory: see Linux's proc(5)."""

_KIB_PER_MB = 1e6 / 1024


def _clock_job() -> Callable[[Project, int], None]:
    package = Path(noisemon.__file__).parent
    (name,) = (name for name in _JOB_MODULES if (package / f"{name.replace('.', '/')}.py").exists())
    job: Callable[[Project, int], None] = importlib.import_module(f"noisemon.{name}").check_clocks
    return job


def _take_peak_mb() -> float:
    """The peak of this process's resident memory since the last call."""
    lines = Path("/proc/self/status").read_text().splitlines()
    (peak_line,) = (line for line in lines if line.startswith("VmHWM"))
    _, peak_kib, _ = peak_line.split()
    Path("/proc/self/clear_refs").write_text(_RESET_PEAK)
    return int(peak_kib) / _KIB_PER_MB


def _step_through(project: Project, profile: cProfile.Profile | None) -> None:
    check_clocks = _clock_job()
    for now_ns in project.stacks().steps(after_ns=0):
        began_s = time.process_time()
        with profile or nullcontext(), project.results.db.writing():
            check_clocks(project, now_ns)
            project.results.advance(now_ns)
        cpu_s = time.process_time() - began_s
        print(json.dumps({"end_ns": now_ns, "cpu_s": cpu_s, "memory_mb": _take_peak_mb()}))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=Path)
    parser.add_argument("--profile", type=Path)
    arguments = parser.parse_args()
    profiler = cProfile.Profile(time.process_time) if arguments.profile else None
    _step_through(Project(arguments.project), profiler)
    if profiler:
        profiler.dump_stats(arguments.profile)
