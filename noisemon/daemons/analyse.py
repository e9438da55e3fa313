"""The analyse daemon: stepped jobs as data time passes, and the rest through APScheduler."""

import logging
import sqlite3
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

from noisemon.analyses.registry import all_jobs
from noisemon.daemons.hints import Hints
from noisemon.daemons.runtime import Runtime
from noisemon.daemons.slow_jobs import LANE_POLL_S, run_lane
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.schedule.job import Job, Pace, of_pace
from noisemon.schedule.record import RUNS, forget_other_jobs
from noisemon.schedule.runs import run_job
from noisemon.schedule.steps import run_steps

log = logging.getLogger(__name__)

CLOCK_STEP_S = 5
"""The wall clock has been set if it moves this far against the monotonic one. A smaller step
delays no job by enough to matter."""


def analyse(runtime: Runtime) -> None:
    """Run every job when it is due, until the runtime stops."""
    project = runtime.project
    refresh_metadata(project)
    # This comes before the threads, which would all make the database at once.
    project.table(RUNS).ensure()
    forget_other_jobs(project, all_jobs())
    timetable = _Timetable(runtime)
    try:
        _follow_data_time(runtime, timetable)
    finally:
        # After a fault, the daemon starts over without waiting for the jobs that are under way.
        timetable.stop(wait=not runtime.going)


def _follow_data_time(runtime: Runtime, timetable: "_Timetable") -> None:
    project = runtime.project

    def go_on() -> bool:
        runtime.beat()
        return runtime.going

    with Hints(project.root, "analyse", "correlate") as hints:
        while go_on():
            before_ns = project.results.through_ns
            run_steps(project, all_jobs(), go_on=go_on)
            if project.results.through_ns != before_ns:
                hints.send()
            timetable.follow_clock_step()
            hints.wait()


class _Timetable:
    """Starts at once to run the wall-clock jobs, and the lanes of slow jobs, each in a thread."""

    def __init__(self, runtime: Runtime) -> None:
        lanes = {job.lane for job in of_pace(all_jobs(), Pace.SLOW)}
        wall_jobs = of_pace(all_jobs(), Pace.WALL)
        # It would warn whenever a run outlasts its interval, which those of the lanes always do.
        logging.getLogger("apscheduler.scheduler").setLevel(logging.ERROR)
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            # By default, a run that is a second late would be skipped.
            job_defaults={"max_instances": 1, "misfire_grace_time": None},
        )
        for job in wall_jobs:
            self._repeat(f"job {job.name}", partial(_run_by_wall_clock, runtime, job), job.every_s)
        for lane in lanes:
            self._repeat(f"lane {lane}", partial(run_lane, runtime, lane), LANE_POLL_S)
        self._clock_offset_s = _wall_clock_offset_s()
        self._scheduler.start()

    def follow_clock_step(self) -> None:
        """Make all due if the wall clock was set. After a step back, they would wait it out."""
        offset_s = _wall_clock_offset_s()
        if abs(offset_s - self._clock_offset_s) > CLOCK_STEP_S:
            self._clock_offset_s = offset_s
            for scheduled in self._scheduler.get_jobs():
                scheduled.modify(next_run_time=datetime.now(UTC))

    def stop(self, wait: bool) -> None:
        """Start nothing more. With `wait`, return only once all that runs has ended."""
        self._scheduler.shutdown(wait=wait)

    def _repeat(self, name: str, work: Callable[[], None], every_s: float) -> None:
        # A thread opens its own connections to the databases that it uses. In a shared pool,
        # each would in time have opened them all.
        self._scheduler.add_executor(ThreadPoolExecutor(1), name)
        self._scheduler.add_job(_tolerantly, _Every(every_s), [work], executor=name)


class _Every(BaseTrigger):  # type: ignore[misc]
    """Counts from now. An interval trigger would list every run missed in a step of the clock."""

    def __init__(self, seconds: float) -> None:
        self.interval = timedelta(seconds=seconds)

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        """At once, and from then on after each interval."""
        return now + self.interval if previous_fire_time else now


def _wall_clock_offset_s() -> float:
    return time.time() - time.monotonic()


def _tolerantly(work: Callable[[], None]) -> None:
    """A full disk or a locked database gets one line in the log, and no traceback."""
    try:
        work()
    except (OSError, sqlite3.Error) as error:
        log.warning("%s; trying again at the next turn", error)


def _run_by_wall_clock(runtime: Runtime, job: Job) -> None:
    run_job(runtime.project, job, time.time_ns())
