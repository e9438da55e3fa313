"""The record of each job's last run, from which follows when it is next due."""

import time
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from noisemon.schedule.job import Job, Pace, of_pace
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.tables import Table, Time
from noisemon.times import ns


class Outcome(StrEnum):
    """How a run ended."""

    OK = "ok"
    WAITING = "waiting"
    """The job lacks data, and says which."""
    FAILED = "failed"


class Run(NamedTuple):
    """A job's last run. `failures` counts those in a row."""

    job: str
    pace: Pace
    data_time: Time
    finished: Time
    duration_s: float
    outcome: Outcome
    reason: str | None
    failures: int


class _DataTime(NamedTuple):
    job: str
    data_time: Time


RUNS = Table(
    "jobs",
    "Each job's last run: its data time, its outcome (ok, waiting or failed) and the reason.",
    Run,
    key=("job",),
)


def last_run(project: Project, name: str) -> Run | None:
    """The last run of the job of that name, if it has had one."""
    return project.table(RUNS).where(job=name).first()


def record_run(
    project: Project, job: Job, now_ns: int, duration_s: float, outcome: Outcome, reason: str | None
) -> None:
    """Note a run that has just ended, for the data time `now_ns`."""
    failures = 0
    if outcome is Outcome.FAILED:
        before = last_run(project, job.name)
        failures = before.failures + 1 if before else 1
    run = Run(job.name, job.pace, now_ns, time.time_ns(), duration_s, outcome, reason, failures)
    project.table(RUNS).put([run])


def forget_other_jobs(project: Project, jobs: Sequence[Job]) -> None:
    """Drop the runs of jobs that no longer exist, whose last failure would be reported for ever."""
    others = project.table(RUNS).where(~col("job").among(job.name for job in jobs))
    if others.exists():
        others.delete()


def last_data_times(project: Project) -> dict[str, int]:
    """By the job's name, the data time of its last run."""
    return dict(project.table(RUNS).parts(_DataTime))


def is_due(job: Job, last_ns: int | None, now_ns: int) -> bool:
    """A job is due once in each of its intervals of data time, which count from 1970."""
    interval_ns = ns(job.every_s)
    return last_ns is None or now_ns // interval_ns > last_ns // interval_ns


def due_slow_jobs(project: Project, jobs: Sequence[Job]) -> list[Job]:
    """The slow ones among the jobs that are due at the time that the stepped ones have reached."""
    now_ns = project.results.through_ns
    if now_ns is None:
        return []
    last_ns = last_data_times(project)
    return [job for job in of_pace(jobs, Pace.SLOW) if is_due(job, last_ns.get(job.name), now_ns)]
