"""Decide which jobs are due at a data time, run them, and keep the record."""

import errno
import logging
import os
import signal
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from noisemon.analyses.registry import all_jobs
from noisemon.errors import NoisemonError, NotEnoughDataError
from noisemon.schedule.job import Job, Pace
from noisemon.store.project import Project
from noisemon.store.tables import Table, Time
from noisemon.times import EARLIEST, LATEST, ns

log = logging.getLogger(__name__)

_STEP_LIMIT_S = 240
_MOST_DEATHS = 3

RUNS = Table(
    "jobs",
    "Each job's last run: its data time, its outcome (ok, waiting or failed) and the reason.",
    {
        "job": str,
        "pace": str,
        "data_time": Time,
        "finished": Time,
        "duration_s": float,
        "outcome": str,
        "reason": str,
        "failures": int,
    },
    key=("job",),
)
TABLES = (RUNS,)


def jobs_of(pace: Pace) -> list[Job]:
    return [job for job in all_jobs().values() if job.pace is pace]


def run_job(project: Project, job: Job, now_ns: int) -> bool:
    """Run it and record the outcome. A failure harms no other job. Returns whether it held."""
    db, began = project.results.db, time.monotonic()
    atomically = db.writing if job.pace is Pace.STEP else nullcontext
    outcome, reason = "ok", None
    with atomically():
        try:
            with atomically():
                try:
                    with _limited(job):
                        job.run(project, now_ns)
                except NotEnoughDataError as error:
                    outcome, reason = "waiting", str(error)
        except Exception as error:  # whatever it is, the other jobs go on
            if job.pace is Pace.STEP and _is_passing(error):
                raise
            expected = isinstance(error, NoisemonError)
            outcome, reason = "failed", str(error) if expected else repr(error)
            log.error("job %s failed: %s", job.name, reason, exc_info=not expected)
        record_run(project, job, now_ns, time.monotonic() - began, outcome, reason)
    return outcome != "failed"


@contextmanager
def _limited(job: Job) -> Iterator[None]:
    """Stepped jobs share a process with the alerts, so none may hang it."""
    if job.pace is not Pace.STEP or threading.current_thread() is not threading.main_thread():
        yield
        return
    limit_s = min(job.limit_s, _STEP_LIMIT_S)

    def expire(*_: object) -> None:
        raise NoisemonError(f"stopped after {limit_s:g} s")

    handler, timer = (
        signal.signal(signal.SIGALRM, expire),
        signal.setitimer(signal.ITIMER_REAL, limit_s),
    )
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler)


def _is_passing(error: Exception) -> bool:
    """A full disk or a busy database is no fault of the job, and its step must be taken again."""
    if isinstance(error, sqlite3.OperationalError):
        return error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_FULL", "SQLITE_IOERR"))
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def record_run(
    project: Project, job: Job, now_ns: int, duration_s: float, outcome: str, reason: str | None
) -> None:
    db = project.results.db
    failures = sum(row["failures"] for row in RUNS.get(db, "job = ?", job.name))
    row = job.name, job.pace.value, now_ns, time.time_ns(), duration_s, outcome, reason
    RUNS.put_tuples(db, [(*row, failures + 1 if outcome == "failed" else 0)])


def last_data_times(project: Project) -> dict[str, int]:
    db = project.results.db
    return dict(db.tuples("select job, data_time from jobs")) if RUNS.exists(db) else {}


def is_due(job: Job, last_ns: int | None, now_ns: int) -> bool:
    """Once in each interval of data time."""
    return last_ns is None or now_ns // ns(job.every_s) > last_ns // ns(job.every_s)


def run_steps(
    project: Project, until_ns: int = LATEST, go_on: Callable[[], bool] = lambda: True
) -> bool:
    """Take the stepped jobs through every slot correlated since. Returns whether all held."""
    db, held = project.results.db, True
    for now_ns in project.stacks().steps(project.results.through_ns or EARLIEST, until_ns):
        waiting = deque(jobs_of(Pace.STEP))
        while waiting:
            if not go_on():
                return held
            with db.writing():  # for about a second at most, so that other writers get their turn
                began, last = time.monotonic(), last_data_times(project)
                while waiting and time.monotonic() - began < 1:
                    if is_due(job := waiting.popleft(), last.get(job.name), now_ns):
                        held &= _run_guarded(project, job, now_ns)
                if not waiting:
                    project.results.advance(now_ns)
    return held


def _run_guarded(project: Project, job: Job, now_ns: int) -> bool:
    """A job that keeps taking the process down with it, as for lack of memory, is passed over.

    A mark is added to a file before the job and taken off after it, so only deaths leave any.
    """
    marks = project.state / f"{job.name}.attempts"
    deaths = marks.stat().st_size if marks.exists() else 0
    if deaths >= _MOST_DEATHS:
        reason = f"the process died {deaths} times in this job, perhaps for lack of memory"
        log.error("job %s failed: %s", job.name, reason)
        record_run(project, job, now_ns, 0, "failed", reason)
        marks.unlink()
        return False
    marks.touch()
    os.truncate(marks, deaths + 1)
    try:
        return run_job(project, job, now_ns)
    finally:
        marks.unlink()


def due_slow_jobs(project: Project) -> list[Job]:
    now_ns, last = project.results.through_ns, last_data_times(project)
    if now_ns is None:
        return []
    return [job for job in jobs_of(Pace.SLOW) if is_due(job, last.get(job.name), now_ns)]
