"""`noisemon backfill`."""

from typing import Annotated

import typer

from noisemon.cli.options import (
    HERE,
    End,
    Folder,
    Scheduler,
    Start,
    WorkerCount,
    choose_workers,
    open_project,
    span,
)
from noisemon.cli.output import progress_bars
from noisemon.errors import InputError, NoisemonError


def backfill(
    folder: Folder = HERE,
    start: Start = None,
    end: End = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    analysis: Annotated[bool, typer.Option(help="Also run the analyses and alert rules.")] = True,
) -> None:
    """Correlate and analyse archived data. Alerts are recorded, and nobody is paged."""
    from noisemon.daemons.backfill import backfill

    project = open_project(folder)
    start_ns, end_ns = span(start, end)
    choose_workers(project, workers, scheduler)
    with progress_bars() as progress:
        done = backfill(project, start_ns, end_ns, analysis=analysis, progress=progress)
    if not project.held_channels() and not (start or end):
        where = project.settings.archive.path or "the project, and archive.path is not set"
        raise InputError(f"there are no waveforms in {where}")
    if done.slots:
        print(f"Correlated {done.slots:,} slots, {done.pair_slots:,} pair-slots in all.")
    elif len(project.stacks().total()):
        print("Nothing new to correlate.")
    else:
        print("No two stations have usable data at the same time; `show coverage` gives reasons.")
    if not done.jobs_held:
        raise NoisemonError("some analyses failed; `noisemon show jobs` gives the errors")


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Run")(backfill)
