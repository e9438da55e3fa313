"""The one reader of delimited tables, as people and spreadsheets save them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from noisemon.errors import InputError
from noisemon.text import read_text
from noisemon.times import from_datetime, parse_time

_DELIMITERS = ",;\t| "
_HEADER_WITHIN = 50
_BLANKS = {"", "na", "n/a", "nan", "null", "none", "#n/a"}
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$|##+$)")  # but not a spreadsheet's error value
_DAY_AND_MONTH = re.compile(r"(\d{1,2})[./-](\d{1,2})[./-](\d{4})(?:[ T]+(.+))?")


@dataclass(frozen=True)
class Column:
    """Headers match the name or an alias, whatever their case, spaces and punctuation."""

    name: str
    kind: Literal["number", "text", "time"] = "number"
    aliases: tuple[str, ...] = ()
    required: bool = True
    low: float = -math.inf
    high: float = math.inf
    hint: str = ""
    """Added to the message when a number is out of range."""
    may_be_blank: bool = False


@dataclass(frozen=True)
class Row:
    """Values by column name: floats, strings, or times in ns. None where blank or absent."""

    line: int
    values: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]


def read_table(path: Path, columns: Sequence[Column]) -> list[Row]:
    """The rows below the header. Errors name the file, the line and the column."""
    text = read_text(path)
    delimiter, header_line, places, width = _find_header(path, text, columns)
    lines = [
        (line, cells)
        for line, cells in _split(path, text, delimiter)
        if line > header_line and any(cells) and not _COMMENT.match(cells[0])
    ]
    for line, cells in lines:
        if any(cells[width:]):
            raise InputError(
                f"{path}, line {line}: {len(cells)} values under {width} headings"
                + ("; with decimal commas, separate values by semicolons" * (delimiter == ","))
            )
    rows = [Row(line, {}) for line, _ in lines]
    for column in columns:
        place = places.get(column.name, width)
        texts = [cells[place] if place < min(len(cells), width) else "" for _, cells in lines]
        day_first = _day_first(texts) if column.kind == "time" else None
        for row, cell in zip(rows, texts, strict=True):
            try:
                row.values[column.name] = _value(cell, column, day_first)
            except (ValueError, InputError) as error:
                raise InputError(
                    f"{path}, line {row.line}, column {column.name}: {error}"
                ) from None
    if not rows:
        raise InputError(f"{path}: no rows below the header")
    return rows


def _split(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip().strip("\u200b\ufeff") for cell in cells]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None


def _key(heading: str) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", heading).lower())


def _find_header(
    path: Path, text: str, columns: Sequence[Column]
) -> tuple[str, int, dict[str, int], int]:
    """The delimiter, the header's line, each column's place, and the number of headings."""
    names = {_key(alias): c.name for c in columns for alias in (*c.aliases, c.name)}
    required = [column.name for column in columns if column.required]
    head = "\n".join(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN])[:100_000]
    missing, nearest = required, 1
    for delimiter in _DELIMITERS:
        for line, cells in _split(path, head, delimiter):
            found = [names.get(_key(cell)) for cell in cells]
            absent = [name for name in required if name not in found]
            if len(absent) < len(missing):
                missing, nearest = absent, line
            if absent:
                continue
            if twice := [name for name in found if name and found.count(name) > 1]:
                raise InputError(f"{path}, line {line}: the column {twice[0]} appears twice")
            return delimiter, line, {name: i for i, name in enumerate(found) if name}, len(cells)
    raise InputError(
        f"{path}, line {nearest}: no column {', '.join(missing)}; "
        f"the header must name {', '.join(required)}"
    )


def _value(cell: str, column: Column, day_first: bool | None) -> Any:
    if not cell or (column.kind != "text" and cell.lower() in _BLANKS):
        if column.required and not column.may_be_blank:
            raise ValueError(f"{cell!r} is not a value" if cell else "the value is missing")
        return None
    if column.kind == "text":
        return cell
    if column.kind == "time":
        return _time(cell, day_first)
    try:
        plain = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
        number = float(plain.replace(",", ".").replace("\u2212", "-").replace("_", "?"))
    except ValueError:
        raise ValueError(f"{cell!r} is not a number") from None
    if not (column.low <= number <= column.high and math.isfinite(number)):
        limits = f"{cell} is outside {column.low:g} to {column.high:g}"
        raise ValueError(f"{limits}; {column.hint}" if column.hint else limits)
    return number


def _day_first(cells: list[str]) -> bool | None:
    """Whether the column's dates put the day first, or None if they do not show it."""
    dates = [match for cell in cells if (match := _DAY_AND_MONTH.fullmatch(cell))]
    day_first, month_first = (any(int(date[k]) > 12 for date in dates) for k in (1, 2))
    return day_first if day_first != month_first else None


def _time(cell: str, day_first: bool | None) -> int:
    match = _DAY_AND_MONTH.fullmatch(cell)
    if not match:
        return parse_time(re.sub(r"^(\d{4})[./](\d\d)[./](\d\d)", r"\1-\2-\3", cell))
    if day_first is None and int(match[1]) != int(match[2]):
        raise ValueError(f"{cell!r} could have the day or the month first; write it as YYYY-MM-DD")
    day, month = (match[1], match[2]) if day_first else (match[2], match[1])
    date = f"{match[3]}-{month:0>2}-{day:0>2}"
    for clock in ("%I:%M:%S %p", "%I:%M %p", "%H:%M:%S", "%H:%M"):
        try:
            return from_datetime(datetime.strptime(f"{date} {match[4]}", f"%Y-%m-%d {clock}"))
        except ValueError:
            continue
    return parse_time(f"{date}T{match[4]}" if match[4] else date)
