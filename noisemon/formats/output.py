"""Rows as JSON or CSV."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any


def write_json(rows: Iterable[Mapping[str, Any]], file: IO[str]) -> None:
    """One array of objects, a row to a line. NaN becomes null."""
    lines = (json.dumps({name: _finite(value) for name, value in row.items()}) for row in rows)
    file.write("[" + ",\n ".join(lines) + "]\n")


def write_csv(rows: Iterable[Mapping[str, Any]], columns: Sequence[str], file: IO[str]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(_finite(row.get(name))) for name in columns] for row in rows)


def _finite(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    return None if isinstance(value, float) and not abs(value) < float("inf") else value


def _cell(value: Any) -> Any:
    if isinstance(value, bool | list | dict):
        return json.dumps(value)
    formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if formula else value
