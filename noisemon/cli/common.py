"""Options and output that the commands share."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from noisemon.errors import InputError
from noisemon.formats.output import write_csv, write_json
from noisemon.times import EARLIEST, LATEST, parse_time

if TYPE_CHECKING:
    from noisemon.store.project import Project


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


class Wave(StrEnum):
    RAYLEIGH = "rayleigh"
    LOVE = "love"


class Kind(StrEnum):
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
    from noisemon.store.project import Project

    return Project(folder, live=live)


def choose_workers(project: "Project", workers: int | None, scheduler: str | None) -> None:
    from noisemon.schedule.workers import available_cores

    project.workers = workers or available_cores()
    project.scheduler = scheduler or (None if workers else project.scheduler)


def span(start: str | None, end: str | None) -> tuple[int, int]:
    start_ns, end_ns = parse_time(start) if start else EARLIEST, parse_time(end) if end else LATEST
    if start_ns >= end_ns:
        raise InputError(f"--start {start} is not before --end {end}")
    return start_ns, end_ns


def print_rows(rows: Sequence[Mapping[str, Any]], columns: Sequence[str], style: Format) -> None:
    if style is Format.JSON:
        write_json(({name: row.get(name) for name in columns} for row in rows), sys.stdout)
    elif style is Format.CSV:
        write_csv(rows, columns, sys.stdout)
    elif not rows:
        print("(no rows)")
    else:
        cells = [list(columns), *([_text(row.get(name)) for name in columns] for row in rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        for line in cells:
            print("  ".join(map(str.ljust, line, widths)).rstrip())


def _text(value: Any) -> str:
    if value is None or value != value:
        return "-"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e12 else f"{value:.6g}"
    if isinstance(value, list | dict):
        return f"({len(value)} items)"
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """A function of stage, done and total, which draws on standard error."""
    from rich import progress
    from rich.console import Console

    columns = *progress.Progress.get_default_columns(), progress.MofNCompleteColumn()
    with progress.Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bars:
        stages: dict[str, progress.TaskID] = {}

        def update(stage: str, done: int, total: int) -> None:
            if total:
                if stage not in stages:
                    stages[stage] = bars.add_task(stage)
                bars.update(stages[stage], completed=done, total=total)

        yield update


class _Handler(logging.Handler):
    """Writes to whatever standard error is now. The journal gets priorities and no time."""

    def emit(self, record: logging.LogRecord) -> None:
        role = os.environ.get("NOISEMON_ROLE")
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        if _to_journal():
            prefix = f"<{ {10: 7, 20: 6, 30: 4, 40: 3}.get(record.levelno, 2) }>"
        elif role:
            prefix = f"{time.strftime('%Y-%m-%dT%H:%M:%SZ', time.gmtime())} {role:9} {prefix}"
        try:
            sys.stderr.write(
                "".join(f"{prefix}{line}\n" for line in self.format(record).splitlines())
            )
        except (OSError, ValueError):
            self.handleError(record)


def _to_journal() -> bool:
    stream = os.environ.get("JOURNAL_STREAM")
    return stream is not None and stream == f"{os.fstat(2).st_dev}:{os.fstat(2).st_ino}"


def set_up_logging(verbose: bool) -> None:
    root = logging.getLogger()
    root.handlers = [h for h in root.handlers if not isinstance(h, _Handler)] + [_Handler()]
    logging.getLogger("noisemon").setLevel(logging.DEBUG if verbose else logging.INFO)
