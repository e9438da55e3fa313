"""What commands print: rows on standard output, and progress on standard error."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from noisemon.cli.options import Format
from noisemon.formats.output import write_csv, write_json
from noisemon.schedule.progress import Progress

WHOLE_NUMBERS = (1e6, 1e12)
"""Within these sizes a number reads better in full than with the exponent that `.6g` gives it."""


def print_rows(rows: Sequence[Mapping[str, Any]], columns: Sequence[str], style: Format) -> None:
    """Print these columns of the rows. A column that a row lacks is unknown."""
    if style is Format.JSON:
        write_json(({name: row.get(name) for name in columns} for row in rows), sys.stdout)
    elif style is Format.CSV:
        write_csv(rows, columns, sys.stdout)
    elif rows:
        _print_aligned([columns, *([_text(row.get(name)) for name in columns] for row in rows)])
    else:
        print("(no rows)")


def _print_aligned(lines: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        padded = [cell.ljust(width) for cell, width in zip(line, widths, strict=True)]
        print("  ".join(padded).rstrip())


def _text(value: Any) -> str:
    is_nan = value != value
    if value is None or is_nan:
        return "-"
    if isinstance(value, float):
        least, most = WHOLE_NUMBERS
        return f"{value:.0f}" if least <= abs(value) < most else f"{value:.6g}"
    if isinstance(value, list | dict):
        return f"({len(value)} items)"
    # Text may come from a file or a server, and must not be able to steer the terminal.
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """Draw a bar for each stage that has work to do."""
    from rich import progress
    from rich.console import Console

    columns = *progress.Progress.get_default_columns(), progress.MofNCompleteColumn()
    with progress.Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bars:
        stages: dict[str, progress.TaskID] = {}

        def update(stage: str, done: int, total: int) -> None:
            if not total:
                return
            if stage not in stages:
                stages[stage] = bars.add_task(stage)
            bars.update(stages[stage], completed=done, total=total)

        yield update
