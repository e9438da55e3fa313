"""The options that commands share, and what they stand for."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from noisemon.errors import InputError
from noisemon.times import EARLIEST, LATEST, parse_time

if TYPE_CHECKING:
    from noisemon.store.project import Project

HIGHEST_PORT = 65_535


class Format(StrEnum):
    """How rows are printed."""

    TABLE = "table"
    JSON = "json"
    CSV = "csv"


class Wave(StrEnum):
    """The surface waves that an option may name."""

    RAYLEIGH = "rayleigh"
    LOVE = "love"


class Kind(StrEnum):
    """The kinds of velocity that an option may name."""

    PHASE = "phase"
    GROUP = "group"


Folder = Annotated[Path, typer.Option("--config", "-c", metavar="DIR", help="The project folder.")]
Formatted = Annotated[Format, typer.Option("--format", case_sensitive=False, help="How to print.")]
Start = Annotated[str | None, typer.Option(metavar="TIME", help="From this time (ISO 8601, UTC).")]
End = Annotated[str | None, typer.Option(metavar="TIME", help="Up to this time (ISO 8601, UTC).")]
ProfileName = Annotated[str | None, typer.Option("--profile", help="Not the main profile.")]
WorkerCount = Annotated[
    int | None, typer.Option("--workers", min=1, help="Processes.", show_default="one per core")
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A dask.distributed cluster that shares the archive."),
]
HERE = Path()

export_app = typer.Typer(no_args_is_help=True, help="Write stacks and results to files.")


def open_project(folder: Path, live: bool = False) -> "Project":
    """The project that `-c` names. Only a `live` one delivers its alerts."""
    from noisemon.store.project import Project

    return Project(folder, live=live)


def choose_workers(project: "Project", workers: int | None, scheduler: str | None) -> None:
    """Apply `--workers` and `--scheduler`. Asking for local workers overrides a set cluster."""
    from noisemon.schedule.workers import available_cores

    project.workers = workers or available_cores()
    if scheduler:
        project.scheduler = scheduler
    elif workers:
        project.scheduler = None


def span(start: str | None, end: str | None) -> tuple[int, int]:
    """`--start` and `--end` in nanoseconds. One that is not given leaves that side open."""
    start_ns = parse_time(start) if start else EARLIEST
    end_ns = parse_time(end) if end else LATEST
    if start_ns >= end_ns:
        raise InputError(f"--start {start} is not before --end {end}")
    return start_ns, end_ns
