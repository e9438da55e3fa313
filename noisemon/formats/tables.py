"""The one reader of delimited tables, as people and spreadsheets save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

from noisemon.errors import InputError
from noisemon.formats.cells import Column, DateOrder, Holds, date_order_of, parse_cell
from noisemon.text import read_text

_DELIMITERS = ",;\t| "
"""In the order in which they are tried. The space is last, because headings may contain one."""

_MAX_HEADER_LINE = 50
_MAX_HEADER_CHARACTERS = 100_000
"""How far the header is looked for: past any title, but not through the whole of a wrong file."""

_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$|##+$)")
"""A first cell that begins with #, unless it is a spreadsheet's error value such as #DIV/0!."""

_INVISIBLE = "\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"

RowT = TypeVar("RowT")


class _Line(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class _Header:
    """`places` gives the position of each known column among the `width` headings."""

    delimiter: str
    line_number: int
    places: dict[str, int]
    width: int


def read_table(path: Path, columns: Sequence[Column], row_type: Callable[..., RowT]) -> list[RowT]:
    """The rows below the header. Errors name the file, the line and the column.

    `row_type` is a record with a field `line`, and a field for each column, of the same name. A
    value is None where the cell is blank or the column is absent.
    """
    text = read_text(path)
    header = _find_header(path, text, columns)
    lines = _lines_below(path, text, header)
    if not lines:
        raise InputError(f"{path}: no rows below the header")
    fields: dict[str, Sequence[object]] = {"line": [line.number for line in lines]}
    for column in columns:
        fields[column.name] = _read_column(path, lines, column, header.places.get(column.name))
    rows = []
    for values in zip(*fields.values(), strict=True):
        by_name = dict(zip(fields, values, strict=True))
        rows.append(row_type(**by_name))
    return rows


def _find_header(path: Path, text: str, columns: Sequence[Column]) -> _Header:
    """The first line that, cut at one of the delimiters, names every required column."""
    names = _names_by_heading(columns)
    required = [column.name for column in columns if column.required]
    top = _top_of(text)
    fewest_missing = required
    nearest_line = 1
    for delimiter in _DELIMITERS:
        for line in _split(path, top, delimiter):
            found = [names.get(_plain(cell)) for cell in line.cells]
            missing = [name for name in required if name not in found]
            if not missing:
                places = _places(path, line.number, found)
                return _Header(delimiter, line.number, places, len(line.cells))
            if len(missing) < len(fewest_missing):
                fewest_missing = missing
                nearest_line = line.number
    raise InputError(
        f"{path}, line {nearest_line}: no column {', '.join(fewest_missing)}; "
        f"the header must name {', '.join(required)}"
    )


def _top_of(text: str) -> str:
    """The part of the text that may hold the header."""
    lines = text.split("\n", _MAX_HEADER_LINE)[:_MAX_HEADER_LINE]
    return "\n".join(lines)[:_MAX_HEADER_CHARACTERS]


def _names_by_heading(columns: Sequence[Column]) -> dict[str, str]:
    names = {}
    for column in columns:
        for heading in (*column.aliases, column.name):
            names[_plain(heading)] = column.name
    return names


def _plain(heading: str) -> str:
    """The heading in lower-case letters and digits alone."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", heading).lower())


def _places(path: Path, line_number: int, found: list[str | None]) -> dict[str, int]:
    """The position of each column, from the column that each heading names, if any."""
    places = {}
    for place, name in enumerate(found):
        if name is None:
            continue
        if found.count(name) > 1:
            raise InputError(f"{path}, line {line_number}: the column {name} appears twice")
        places[name] = place
    return places


def _lines_below(path: Path, text: str, header: _Header) -> list[_Line]:
    """The lines that hold values. None may have more values than there are headings."""
    lines = [
        line
        for line in _split(path, text, header.delimiter)
        if line.number > header.line_number and _holds_values(line)
    ]
    for number, cells in lines:
        if any(cells[header.width :]):
            message = f"{path}, line {number}: {len(cells)} values under {header.width} headings"
            if header.delimiter == ",":
                message += "; with decimal commas, separate values by semicolons"
            raise InputError(message)
    return lines


def _holds_values(line: _Line) -> bool:
    return any(line.cells) and not _COMMENT.match(line.cells[0])


def _split(path: Path, text: str, delimiter: str) -> Iterator[_Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield _Line(reader.line_num, [cell.strip().strip(_INVISIBLE) for cell in cells])
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None


def _read_column(path: Path, lines: list[_Line], column: Column, place: int | None) -> list[object]:
    """One value for each line. A column is read whole, since its dates share one order."""
    if place is None:
        return [None] * len(lines)
    texts = [cells[place] if place < len(cells) else "" for _, cells in lines]
    date_order = date_order_of(texts) if column.holds is Holds.TIME else DateOrder.UNKNOWN
    values: list[object] = []
    for line, text in zip(lines, texts, strict=True):
        try:
            values.append(parse_cell(text, column, date_order))
        except (ValueError, InputError) as error:
            raise InputError(f"{path}, line {line.number}, column {column.name}: {error}") from None
    return values
