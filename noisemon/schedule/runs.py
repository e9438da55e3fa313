"""Run one job so that, whatever goes wrong in it, the others go on."""

import errno
import logging
import signal
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from noisemon.errors import NoisemonError, NotEnoughDataError
from noisemon.schedule.job import Job, Pace
from noisemon.schedule.record import Outcome, record_run
from noisemon.store.project import Project

log = logging.getLogger(__name__)

STEP_LIMIT_S = 240
"""Stepped jobs share a process with the alerts, which a longer step would hold up too long."""

_PASSING_SQLITE_ERRORS = ("SQLITE_BUSY", "SQLITE_FULL", "SQLITE_IOERR")
_PASSING_OS_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def run_job(project: Project, job: Job, now_ns: int) -> bool:
    """Run the job and record the outcome. Returns False if it failed."""
    began_s = time.monotonic()
    atomically = project.results.db.writing if job.pace is Pace.STEP else nullcontext
    # The outer transaction joins a step's work to its record. The inner one lets a failure undo
    # the work, and still be recorded.
    with atomically():
        try:
            with atomically():
                outcome, reason = _attempt(project, job, now_ns)
        except Exception as error:
            if job.pace is Pace.STEP and _is_passing(error):
                raise
            expected = isinstance(error, NoisemonError)
            outcome = Outcome.FAILED
            reason = str(error) if expected else repr(error)
            log.error("job %s failed: %s", job.name, reason, exc_info=not expected)
        record_run(project, job, now_ns, time.monotonic() - began_s, outcome, reason)
    return outcome is not Outcome.FAILED


def _attempt(project: Project, job: Job, now_ns: int) -> tuple[Outcome, str | None]:
    """What a job wrote before it found that it must wait is kept."""
    try:
        with _time_limit(job):
            job.run(project, now_ns)
    except NotEnoughDataError as error:
        return Outcome.WAITING, str(error)
    return Outcome.OK, None


@contextmanager
def _time_limit(job: Job) -> Iterator[None]:
    """Interrupt a stepped job that hangs. Only the main thread can be sent the signal."""
    if job.pace is not Pace.STEP or threading.current_thread() is not threading.main_thread():
        yield
        return
    limit_s = min(job.limit_s, STEP_LIMIT_S)

    def expire(*_: object) -> None:
        raise NoisemonError(f"stopped after {limit_s:g} s")

    earlier_handler = signal.signal(signal.SIGALRM, expire)
    earlier_timer = signal.setitimer(signal.ITIMER_REAL, limit_s)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *earlier_timer)
        signal.signal(signal.SIGALRM, earlier_handler)


def _is_passing(error: Exception) -> bool:
    """A full disk or a busy database is no fault of the job, and its step must be taken again."""
    if isinstance(error, sqlite3.OperationalError):
        return error.sqlite_errorname.startswith(_PASSING_SQLITE_ERRORS)
    return isinstance(error, OSError) and error.errno in _PASSING_OS_ERRORS
