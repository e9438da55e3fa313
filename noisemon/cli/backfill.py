from typing import Annotated

import typer

from noisemon.cli.common import HERE, End, Folder, Start, open_project, progress_bars, span
from noisemon.errors import InputError, NoisemonError


def backfill(
    folder: Folder = HERE,
    start: Start = None,
    end: End = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Worker processes.", show_default="one per core")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="A dask.distributed cluster that shares the archive."),
    ] = None,
    analysis: Annotated[bool, typer.Option(help="Also run the analyses and alert rules.")] = True,
) -> None:
    """Correlate and analyse archived data. Alerts are recorded, and nobody is paged."""
    from noisemon.jobs.backfill import backfill
    from noisemon.jobs.workers import available_cores

    project, times = open_project(folder), span(start, end)
    with progress_bars() as progress:
        done = backfill(
            project,
            *times,
            workers=workers or available_cores(),
            scheduler=scheduler,
            analysis=analysis,
            progress=progress,
        )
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
    app.command(rich_help_panel="Run")(backfill)
