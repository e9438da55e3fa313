"""Run slow jobs in another process, so that one that hangs or exhausts memory harms no other."""

import logging
import multiprocessing
import os
import signal
import time
from collections.abc import Sequence
from multiprocessing.connection import Connection
from pathlib import Path

from noisemon.analyses.registry import all_jobs, find_job
from noisemon.daemons.runtime import Runtime
from noisemon.schedule.job import Job
from noisemon.schedule.record import Outcome, due_slow_jobs, record_run
from noisemon.schedule.runs import run_job
from noisemon.schedule.workers import follow_parent
from noisemon.settings import Settings
from noisemon.store.project import Project

log = logging.getLogger(__name__)

LANE_POLL_S = 3
"""How often a lane looks for due jobs, which is nothing beside their intervals of hours."""

STEADY_S = 3
"""Data time must stand still for this long before a job starts. In a backlog it moves sooner."""

WATCH_EVERY_S = 0.2
"""How soon the daemon notices that it is to stop, or that a job is over its limit."""

NICENESS = 10
"""The default of nice(1). The four daemons then get the processor first."""


def run_lane(runtime: Runtime, lane: str) -> None:
    """Run the lane's due jobs, unless data time is racing and would leave them out of date."""
    project = runtime.project
    before_ns = project.results.through_ns
    jobs = [job for job in due_slow_jobs(project, all_jobs()) if job.lane == lane]
    if not jobs:
        return
    runtime.sleep(STEADY_S)
    if runtime.going and project.results.through_ns == before_ns:
        run_apart(runtime, jobs)


def run_apart(runtime: Runtime, jobs: Sequence[Job]) -> None:
    """Run the jobs one after another in a new process.

    If one hangs or takes the process down, it is recorded as failed, and those after it stay due.
    """
    project = runtime.project
    now_ns = project.results.through_ns or 0
    # A forked process would inherit the locks that this one's other threads hold.
    context = multiprocessing.get_context("spawn")
    progress, progress_sender = context.Pipe(duplex=False)
    names = [job.name for job in jobs]
    arguments = (project.root, project.settings, names, now_ns, progress_sender)
    child = context.Process(target=_run_in_child, args=arguments)
    child.start()

    job = jobs[0]
    began_s = time.monotonic()
    while child.is_alive() and runtime.going and time.monotonic() - began_s < job.limit_s:
        child.join(WATCH_EVERY_S)
        while progress.poll():
            job = jobs[progress.recv()]
            began_s = time.monotonic()

    reason = _end(child, job)
    # A job that is cut short because the daemon stops has not failed.
    if child.exitcode and runtime.going:
        log.error("job %s failed: %s", job.name, reason)
        record_run(project, job, now_ns, time.monotonic() - began_s, Outcome.FAILED, reason)


def _end(child: multiprocessing.process.BaseProcess, job: Job) -> str:
    """Make sure that the process is gone, and say what became of the job if it did not finish."""
    if child.is_alive():
        child.kill()
        child.join()
        return f"stopped after {job.limit_s:g} s"
    return f"its process ended with status {child.exitcode}, perhaps for lack of memory"


def _run_in_child(
    root: Path, settings: Settings, names: list[str], now_ns: int, progress: Connection
) -> None:
    """Before each job, its place in the list is sent, so that the parent knows whom to blame."""
    follow_parent()
    # A reload is for the parent, which ends this process itself.
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    os.nice(NICENESS)
    project = Project(root, settings, live=True)
    project.patient = True
    for place, name in enumerate(names):
        progress.send(place)
        run_job(project, find_job(name), now_ns)
