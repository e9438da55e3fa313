"""Take the stepped jobs through data time, one slot after another."""

import logging
import os
import time
from collections import deque
from collections.abc import Callable, Sequence

from noisemon.schedule.job import Job, Pace, of_pace
from noisemon.schedule.record import Outcome, is_due, last_data_times, record_run
from noisemon.schedule.runs import run_job
from noisemon.store.project import Project
from noisemon.times import EARLIEST, LATEST

log = logging.getLogger(__name__)

TURN_S = 1
"""No further job joins a transaction that is this old, so that other writers get their turn."""

MOST_DEATHS = 3
"""A process may be killed in a job by chance once or twice, but hardly three times in a row."""


def run_steps(
    project: Project,
    jobs: Sequence[Job],
    until_ns: int = LATEST,
    go_on: Callable[[], bool] = lambda: True,
) -> bool:
    """Run the stepped ones among the jobs for every slot that was correlated since they last ran.

    `go_on` is asked between transactions whether to continue. Returns False if any job failed.
    """
    results = project.results
    all_held = True
    for now_ns in project.stacks().steps(results.through_ns or EARLIEST, until_ns):
        waiting = deque(of_pace(jobs, Pace.STEP))
        while waiting:
            if not go_on():
                return all_held
            with results.db.writing():
                all_held &= _take_turn(project, waiting, now_ns)
                if not waiting:
                    results.advance(now_ns)
    return all_held


def _take_turn(project: Project, waiting: deque[Job], now_ns: int) -> bool:
    """Take jobs from the queue, and run those that are due. Returns False if any failed."""
    began_s = time.monotonic()
    last_ns = last_data_times(project)
    all_held = True
    while waiting and time.monotonic() - began_s < TURN_S:
        job = waiting.popleft()
        if is_due(job, last_ns.get(job.name), now_ns):
            all_held &= _run_unless_deadly(project, job, now_ns)
    return all_held


def _run_unless_deadly(project: Project, job: Job, now_ns: int) -> bool:
    """Pass over a job that keeps taking the process down with it, as for lack of memory.

    A file grows by one byte before the job and is removed after it, so its size counts the deaths.
    """
    attempts = project.state / f"{job.name}.attempts"
    deaths = attempts.stat().st_size if attempts.exists() else 0
    if deaths >= MOST_DEATHS:
        reason = f"the process died {deaths} times in this job, perhaps for lack of memory"
        log.error("job %s failed: %s", job.name, reason)
        record_run(project, job, now_ns, 0, Outcome.FAILED, reason)
        attempts.unlink()
        return False
    attempts.touch()
    os.truncate(attempts, deaths + 1)
    try:
        return run_job(project, job, now_ns)
    finally:
        attempts.unlink()
