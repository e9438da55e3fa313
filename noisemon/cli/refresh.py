import time
from typing import Annotated

import typer

from noisemon.cli.common import (
    HERE,
    Folder,
    Format,
    Scheduler,
    WorkerCount,
    choose_workers,
    open_project,
    print_rows,
)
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
    from noisemon.analyses.registry import all_jobs, find_job
    from noisemon.daemons.refresh import refresh_jobs
    from noisemon.pipeline.metadata import METADATA_JOB
    from noisemon.schedule.job import Pace
    from noisemon.schedule.record import RUNS

    project = open_project(folder)
    choose_workers(project, workers, scheduler)
    project.patient = bool(names)
    live = bool(project.settings.seedlink.servers)
    usual = [j for j in all_jobs() if live or j.pace is not Pace.WALL or j is METADATA_JOB]
    jobs = [find_job(name) for name in names] if names else usual
    held = refresh_jobs(project, jobs, time.time_ns())
    runs = [row for row in RUNS.get(project.results.db) if row["job"] in {j.name for j in jobs}]
    print_rows(runs, ["job", "outcome", "duration_s", "reason"], Format.TABLE)
    if not held:
        raise NoisemonError("some jobs failed")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Run")(refresh)
