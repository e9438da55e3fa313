"""`noisemon refresh`."""

import time
from typing import Annotated

import typer

from noisemon.cli.options import (
    HERE,
    Folder,
    Format,
    Scheduler,
    WorkerCount,
    choose_workers,
    open_project,
)
from noisemon.cli.output import print_rows
from noisemon.errors import NoisemonError


def refresh(
    folder: Folder = HERE,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[JOB]...", help="By default, all of them.")
    ] = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
) -> None:
    """Run scheduled jobs now."""
    from noisemon.analyses.registry import find_job
    from noisemon.daemons.refresh import refresh_jobs, usual_jobs
    from noisemon.schedule.record import RUNS
    from noisemon.store.conditions import col
    from noisemon.store.query import shown

    project = open_project(folder)
    choose_workers(project, workers, scheduler)
    project.patient = bool(names)
    jobs = [find_job(name) for name in names] if names else usual_jobs(project)
    held = refresh_jobs(project, jobs, time.time_ns())
    wanted = col("job").unindexed().among(job.name for job in jobs)
    runs = project.table(RUNS).where(wanted).rows()
    print_rows(shown(RUNS, runs), ["job", "outcome", "duration_s", "reason"], Format.TABLE)
    if not held:
        raise NoisemonError("some jobs failed")


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Run")(refresh)
