"""Run jobs out of turn, with or without the daemons."""

from collections.abc import Sequence
from contextlib import suppress

from noisemon.analyses.registry import all_jobs
from noisemon.daemons.tidy import tidy
from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.pipeline.metadata import METADATA_JOB
from noisemon.schedule.job import Job, Pace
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
    """Stepped jobs catch up together, since they build on each other. Returns whether all held."""
    forget_other_jobs(project, all_jobs())
    held = True
    for job in jobs:
        if job.pace is Pace.WALL:
            held &= run_job(project, job, wall_ns)
    if any(job.pace is Pace.STEP for job in jobs):
        held &= run_steps(project, all_jobs())
        with suppress(BusyError), project.lock("correlate"):  # a running daemon does this itself
            for name in project.settings.profiles:
                tidy(Correlator(project, name))
    ends = [project.stacks(name).through_ns for name in project.settings.profiles]
    now_ns = max(filter(None, ends), default=None)
    for job in jobs:
        if job.pace is Pace.SLOW and now_ns:
            held &= run_job(project, job, now_ns)
        elif job.pace is not Pace.WALL and not project.results.through_ns:
            record_run(project, job, 0, 0, Outcome.WAITING, "nothing has been correlated yet")
    return held
