"""Run jobs out of turn, with or without the daemons."""

from collections.abc import Sequence
from contextlib import suppress

from noisemon.analyses.registry import all_jobs
from noisemon.daemons.tidy import tidy
from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.pipeline.metadata import METADATA_JOB
from noisemon.schedule.job import Job, Pace, of_pace
from noisemon.schedule.record import Outcome, forget_other_jobs, record_run
from noisemon.schedule.runs import run_job
from noisemon.schedule.steps import run_steps
from noisemon.store.project import BusyError, Project


def usual_jobs(project: Project) -> list[Job]:
    """All of them, except that without a live feed only the metadata go by the wall clock."""
    if project.settings.seedlink.servers:
        return all_jobs()
    return [job for job in all_jobs() if job.pace is not Pace.WALL or job is METADATA_JOB]


def refresh_jobs(project: Project, jobs: Sequence[Job], wall_ns: int) -> bool:
    """Run the jobs now, whether or not they are due. Returns False if any failed."""
    forget_other_jobs(project, all_jobs())
    all_held = True
    for job in of_pace(jobs, Pace.WALL):
        all_held &= run_job(project, job, wall_ns)
    if of_pace(jobs, Pace.STEP):
        all_held &= _catch_up(project)
    correlated_ns = _correlated_through_ns(project)
    for job in jobs:
        if job.pace is Pace.SLOW and correlated_ns:
            all_held &= run_job(project, job, correlated_ns)
        elif job.pace is not Pace.WALL and not project.results.through_ns:
            record_run(project, job, 0, 0, Outcome.WAITING, "nothing has been correlated yet")
    return all_held


def _catch_up(project: Project) -> bool:
    """Run all the stepped jobs, since they build on each other, and let the stacks follow."""
    all_held = run_steps(project, all_jobs())
    # A running correlate daemon holds the lock, and does this itself.
    with suppress(BusyError), project.lock("correlate"):
        for name in project.settings.profiles:
            tidy(Correlator(project, name))
    return all_held


def _correlated_through_ns(project: Project) -> int | None:
    """How far the foremost profile has come."""
    ends_ns = [project.stacks(name).through_ns for name in project.settings.profiles]
    return max((end_ns for end_ns in ends_ns if end_ns), default=None)
