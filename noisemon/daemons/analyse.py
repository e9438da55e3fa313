"""The analyse daemon: stepped jobs as data time passes, and the rest through APScheduler."""

import logging
import multiprocessing
import os
import signal
import time
from datetime import UTC, datetime
from pathlib import Path

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from noisemon.daemons.hints import Hints
from noisemon.daemons.runtime import Runtime
from noisemon.jobs.job import Job, Pace
from noisemon.jobs.metadata import refresh_metadata
from noisemon.jobs.registry import find_job
from noisemon.jobs.schedule import (
    analysed_through,
    due_slow_jobs,
    jobs_of,
    record_run,
    run_job,
    run_steps,
)
from noisemon.jobs.workers import follow_parent
from noisemon.settings import Settings
from noisemon.store.project import Project

log = logging.getLogger(__name__)

_LANE_POLL_S = 5
_LANE_REST = 3
"""A lane rests this many times as long as it worked, up to a minute, while data time races."""


def analyse(runtime: Runtime) -> None:
    project = runtime.project
    refresh_metadata(project)
    scheduler, skew_s = _scheduler(runtime), time.time() - time.monotonic()
    scheduler.start()

    def go_on() -> bool:
        runtime.beat()
        return runtime.going

    try:
        with Hints(project.root, "analyse", "correlate") as hints:
            while go_on():
                before = analysed_through(project)
                run_steps(project, go_on=go_on)
                if analysed_through(project) != before:
                    hints.send()
                if abs(time.time() - time.monotonic() - skew_s) > 5:  # the wall clock stepped
                    skew_s = time.time() - time.monotonic()
                    for job in scheduler.get_jobs():
                        job.modify(next_run_time=datetime.now(UTC))
                hints.wait()
    finally:
        scheduler.shutdown(wait=not runtime.going)


def _scheduler(runtime: Runtime) -> BackgroundScheduler:
    logging.getLogger("apscheduler.scheduler").setLevel(logging.ERROR)  # overruns are expected
    lanes, wall = {job.lane for job in jobs_of(Pace.SLOW)}, jobs_of(Pace.WALL)
    scheduler = BackgroundScheduler(
        timezone=UTC,
        executors={"default": ThreadPoolExecutor(len(lanes) + len(wall))},
        job_defaults={"coalesce": True, "max_instances": 1, "misfire_grace_time": None},
    )
    at_once = {"trigger": "interval", "next_run_time": datetime.now(UTC)}
    for job in wall:
        scheduler.add_job(_run_wall, args=(runtime.project, job), seconds=job.every_s, **at_once)
    for lane in lanes:
        scheduler.add_job(_run_lane, args=(runtime, lane), seconds=_LANE_POLL_S, **at_once)
    return scheduler


def _run_wall(project: Project, job: Job) -> None:
    run_job(project, job, time.time_ns())


def _run_lane(runtime: Runtime, lane: str) -> None:
    began = time.monotonic()
    for job in due_slow_jobs(runtime.project):
        if job.lane == lane and runtime.going:
            run_apart(runtime, job)
    runtime.sleep(min(_LANE_REST * (time.monotonic() - began), 60))


def run_apart(runtime: Runtime, job: Job) -> None:
    """In a process of its own, so that a job that hangs or exhausts memory harms nothing else."""
    project, began = runtime.project, time.monotonic()
    now_ns = analysed_through(project) or 0
    arguments = project.root, project.settings, job.name, now_ns
    child = multiprocessing.get_context("spawn").Process(target=_child, args=arguments)
    child.start()
    while child.is_alive() and runtime.going and time.monotonic() - began < job.limit_s:
        child.join(0.2)
    reason = f"its process ended with status {child.exitcode}, perhaps for lack of memory"
    if child.is_alive():
        child.kill()
        reason = f"stopped after {job.limit_s:g} s"
    child.join()
    if child.exitcode and runtime.going:
        log.error("job %s failed: %s", job.name, reason)
        record_run(project, job, now_ns, time.monotonic() - began, "failed", reason)


def _child(root: Path, settings: Settings, name: str, now_ns: int) -> None:
    follow_parent()
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    os.nice(10)
    project = Project(root, settings, live=True)
    project.patient = True
    run_job(project, find_job(name), now_ns)
