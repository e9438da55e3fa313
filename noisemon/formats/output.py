"""Rows as JSON or CSV."""

import csv
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
"""A spreadsheet may run a cell that begins with one of these."""


def write_json(rows: Iterable[Mapping[str, Any]], file: IO[str]) -> None:
    """One array of objects, a row to a line. NaN becomes null."""
    lines = []
    for row in rows:
        plain_row = {name: _plain(value) for name, value in row.items()}
        lines.append(json.dumps(plain_row))
    file.write("[" + ",\n ".join(lines) + "]\n")


def write_csv(rows: Iterable[Mapping[str, Any]], columns: Sequence[str], file: IO[str]) -> None:
    """A header and the rows' values under it. NaN and missing values become blanks.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    for row in rows:
        writer.writerow([_cell(_plain(row.get(name))) for name in columns])


def _plain(value: Any) -> Any:
    """The value in Python's own types rather than numpy's, and None for NaN or infinity."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _cell(value: Any) -> Any:
    """What CSV cannot express is written as JSON."""
    if isinstance(value, bool | list | dict):
        return json.dumps(value)
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
