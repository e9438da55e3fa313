"""`run`, and the four daemons one by one."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from noisemon.cli.logs import log_as
from noisemon.cli.options import HERE, Folder, open_project
from noisemon.errors import NoisemonError
from noisemon.times import LATEST, parse_time

Until = Annotated[
    str | None, typer.Option(metavar="TIME", help="Go no further than this data time.")
]


def run(folder: Folder = HERE, until: Until = None) -> None:
    """Run all the daemons, and restart any that fails. With --until, exit at that data time."""
    from noisemon.daemons.backfill import backfill
    from noisemon.daemons.supervisor import supervise
    from noisemon.pipeline.metadata import refresh_metadata

    log_as("run")
    project = open_project(folder, live=True)
    until_ns = parse_time(until) if until else None
    refresh_metadata(project, strict=True)
    arrived = supervise(project, until_ns)
    if not (arrived and until_ns):
        return
    # The daemons have stopped, and a backfill does what they left: repairs, and the slow jobs.
    if not backfill(project, end_ns=until_ns).jobs_held:
        raise NoisemonError("some analyses failed; `noisemon show jobs` gives the errors")


def _start(folder: Path, role: str, work: Callable[[Any], None]) -> None:
    from noisemon.daemons.runtime import Runtime

    log_as(role)
    Runtime(open_project(folder, live=True), role).run(work)


def ingest(folder: Folder = HERE) -> None:
    """Append SeedLink records to the archive."""
    from noisemon.daemons.ingest import ingest

    _start(folder, "ingest", ingest)


def correlate(folder: Folder = HERE, until: Until = None) -> None:
    """Correlate each finished slot, and update the stacks."""
    from noisemon.daemons.correlate import correlate

    until_ns = parse_time(until) if until else LATEST
    _start(folder, "correlate", partial(correlate, until_ns=until_ns))


def analyse(folder: Folder = HERE) -> None:
    """Run the scheduled jobs and alert rules, and deliver alerts."""
    from noisemon.daemons.analyse import analyse

    _start(folder, "analyse", analyse)


def serve(folder: Folder = HERE) -> None:
    """Serve the dashboard, the API and /metrics."""
    from noisemon.daemons.serve import serve

    _start(folder, "serve", serve)


def register(app: typer.Typer) -> None:
    """Add the commands."""
    app.command(rich_help_panel="Run")(run)
    for command in (ingest, correlate, analyse, serve):
        app.command(rich_help_panel="Single daemons")(command)
