"""The analyse daemon: stepped jobs as data time passes, and the rest through APScheduler."""

import logging
import multiprocessing
import os
import signal
import sqlite3
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

from noisemon.analyses.registry import all_jobs, find_job
from noisemon.daemons.hints import Hints
from noisemon.daemons.runtime import Runtime
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.schedule.job import Job, Pace, of_pace
from noisemon.schedule.record import RUNS, Outcome, due_slow_jobs, forget_other_jobs, record_run
from noisemon.schedule.runs import run_job
from noisemon.schedule.steps import run_steps
from noisemon.schedule.workers import follow_parent
from noisemon.settings import Settings
from noisemon.store.project import Project

log = logging.getLogger(__name__)

T = TypeVar("T")
_LANE_POLL_S = 3


def analyse(runtime: Runtime) -> None:
    project = runtime.project
    refresh_metadata(project)
    RUNS.ensure(project.results.db)  # before the threads, which would all make the database at once
    forget_other_jobs(project, all_jobs())
    scheduler, skew_s = _scheduler(runtime), time.time() - time.monotonic()
    scheduler.start()

    def go_on() -> bool:
        runtime.beat()
        return runtime.going

    try:
        with Hints(project.root, "analyse", "correlate") as hints:
            while go_on():
                before = project.results.through_ns
                run_steps(project, all_jobs(), go_on=go_on)
                if project.results.through_ns != before:
                    hints.send()
                if abs(time.time() - time.monotonic() - skew_s) > 5:  # the wall clock stepped
                    skew_s = time.time() - time.monotonic()
                    for job in scheduler.get_jobs():
                        job.modify(next_run_time=datetime.now(UTC))
                hints.wait()
    finally:
        scheduler.shutdown(wait=not runtime.going)


class _Every(BaseTrigger):  # type: ignore[misc]
    """Counts from now. An interval trigger would list every run missed in a step of the clock."""

    def __init__(self, seconds: float) -> None:
        self.interval = timedelta(seconds=seconds)

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return now + self.interval if previous_fire_time else now


def _scheduler(runtime: Runtime) -> BackgroundScheduler:
    logging.getLogger("apscheduler.scheduler").setLevel(logging.ERROR)  # overruns are expected
    lanes, wall = (
        {job.lane for job in of_pace(all_jobs(), Pace.SLOW)},
        of_pace(all_jobs(), Pace.WALL),
    )
    scheduler = BackgroundScheduler(
        timezone=UTC,
        executors={"default": ThreadPoolExecutor(len(lanes) + len(wall))},
        job_defaults={"max_instances": 1, "misfire_grace_time": None},
    )
    for job in wall:
        scheduler.add_job(_tolerantly, _Every(job.every_s), (_run_wall, runtime, job))
    for lane in lanes:
        scheduler.add_job(_tolerantly, _Every(_LANE_POLL_S), (_run_lane, runtime, lane))
    return scheduler


def _tolerantly(work: Callable[[Runtime, T], None], runtime: Runtime, what: T) -> None:
    try:
        work(runtime, what)
    except (OSError, sqlite3.Error) as error:
        log.warning("%s; trying again at the next turn", error)


def _run_wall(runtime: Runtime, job: Job) -> None:
    run_job(runtime.project, job, time.time_ns())


def _run_lane(runtime: Runtime, lane: str) -> None:
    """Nothing starts while data time races through a backlog, since it would be out of date."""
    before = runtime.project.results.through_ns
    jobs = [job for job in due_slow_jobs(runtime.project, all_jobs()) if job.lane == lane]
    runtime.sleep(_LANE_POLL_S * bool(jobs))
    if jobs and runtime.going and runtime.project.results.through_ns == before:
        run_apart(runtime, jobs)


def run_apart(runtime: Runtime, jobs: list[Job]) -> None:
    """In another process, so that a job that hangs or exhausts memory harms nothing else.

    If one does, it is recorded as failed, and those after it stay due.
    """
    project, context = runtime.project, multiprocessing.get_context("spawn")
    now_ns, (news, sender) = project.results.through_ns or 0, context.Pipe(duplex=False)
    arguments = project.root, project.settings, [job.name for job in jobs], now_ns, sender
    child = context.Process(target=_child, args=arguments)
    child.start()
    job, began = jobs[0], time.monotonic()
    while child.is_alive() and runtime.going and time.monotonic() - began < job.limit_s:
        child.join(0.2)
        while news.poll():
            job, began = jobs[news.recv()], time.monotonic()
    reason = f"its process ended with status {child.exitcode}, perhaps for lack of memory"
    if child.is_alive():
        child.kill()
        reason = f"stopped after {job.limit_s:g} s"
    child.join()
    if child.exitcode and runtime.going:
        log.error("job %s failed: %s", job.name, reason)
        record_run(project, job, now_ns, time.monotonic() - began, Outcome.FAILED, reason)


def _child(root: Path, settings: Settings, names: list[str], now_ns: int, news: Connection) -> None:
    follow_parent()
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    os.nice(10)
    project = Project(root, settings, live=True)
    project.patient = True
    for number, name in enumerate(names):
        news.send(number)
        run_job(project, find_job(name), now_ns)
