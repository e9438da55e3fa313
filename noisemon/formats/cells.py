"""What a column of a table holds, and how the text of one of its cells becomes a value."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from noisemon.times import from_datetime, parse_time

_BLANKS = {"", "na", "n/a", "nan", "null", "none", "#n/a"}
"""What people and programs write for a missing number or time, in lower case."""

_YEAR_LAST = re.compile(
    r"(?P<first>\d{1,2})[./-](?P<second>\d{1,2})[./-](?P<year>\d{4})(?:[ T]+(?P<clock>.+))?"
)
"""A date such as 25/02/2024 or 2.25.2024, perhaps with a time of day."""

_YEAR_FIRST = re.compile(r"^(\d{4})[./](\d\d)[./](\d\d)")
"""A date such as 2024/02/25, which differs from ISO 8601 only by its separators."""

_CLOCK_FORMATS = ("%I:%M:%S %p", "%I:%M %p", "%H:%M:%S", "%H:%M")
_MONTHS_PER_YEAR = 12


class Holds(Enum):
    """The type of a column's values: a float, a string, or a time in nanoseconds."""

    NUMBER = auto()
    TEXT = auto()
    TIME = auto()


class DateOrder(Enum):
    """Which comes first in those dates of a column that end with the year."""

    DAY_FIRST = auto()
    MONTH_FIRST = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Column:
    """A column that a table may have.

    A heading matches the name or an alias, whatever its case, spaces and punctuation. A `required`
    column must be in the header, and must have a value in each row unless it `may_be_blank`.
    Numbers must lie from `low` to `high`, and `hint` is added to the message when one does not.
    """

    name: str
    holds: Holds = Holds.NUMBER
    aliases: tuple[str, ...] = ()
    required: bool = True
    low: float = -math.inf
    high: float = math.inf
    hint: str = ""
    may_be_blank: bool = False


def parse_cell(cell: str, column: Column, date_order: DateOrder) -> float | int | str | None:
    """The value, or None for a blank. Raises ValueError or InputError, saying what is wrong."""
    is_text = column.holds is Holds.TEXT
    # In a column of text, NA is no blank: it can be a network's code.
    is_blank = not cell if is_text else cell.lower() in _BLANKS
    if is_blank:
        if column.required and not column.may_be_blank:
            raise ValueError(f"{cell!r} is not a value" if cell else "the value is missing")
        return None
    if is_text:
        return cell
    if column.holds is Holds.TIME:
        return _parse_date(cell, date_order)
    return _parse_number(cell, column)


def date_order_of(cells: Iterable[str]) -> DateOrder:
    """A number over 12 must be a day. The order is unknown if none is, or if they disagree."""
    dates = [date for date in map(_YEAR_LAST.fullmatch, cells) if date]
    day_first = any(int(date["first"]) > _MONTHS_PER_YEAR for date in dates)
    month_first = any(int(date["second"]) > _MONTHS_PER_YEAR for date in dates)
    if day_first == month_first:
        return DateOrder.UNKNOWN
    return DateOrder.DAY_FIRST if day_first else DateOrder.MONTH_FIRST


def _parse_number(cell: str, column: Column) -> float:
    # Normalising turns full-width digits and their like into ASCII.
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    text = text.replace(",", ".").replace("\N{MINUS SIGN}", "-")
    # Python would read 1_0 as ten, so underscores are spoilt.
    text = text.replace("_", "?")
    try:
        number = float(text)
    except ValueError:
        raise ValueError(f"{cell!r} is not a number") from None
    if not (column.low <= number <= column.high and math.isfinite(number)):
        complaint = f"{cell} is outside {column.low:g} to {column.high:g}"
        raise ValueError(f"{complaint}; {column.hint}" if column.hint else complaint)
    return number


def _parse_date(cell: str, order: DateOrder) -> int:
    date = _YEAR_LAST.fullmatch(cell)
    if date is None:
        return parse_time(_YEAR_FIRST.sub(r"\1-\2-\3", cell))
    if order is DateOrder.UNKNOWN and int(date["first"]) != int(date["second"]):
        raise ValueError(f"{cell!r} could have the day or the month first; write it as YYYY-MM-DD")
    if order is DateOrder.DAY_FIRST:
        day, month = date.group("first", "second")
    else:
        month, day = date.group("first", "second")
    iso_date = f"{date['year']}-{month:0>2}-{day:0>2}"
    if date["clock"] is None:
        return parse_time(iso_date)
    return _parse_date_and_clock(iso_date, date["clock"])


def _parse_date_and_clock(iso_date: str, clock: str) -> int:
    """The time of day may be as a spreadsheet writes it, such as 6:30 PM, or as in ISO 8601."""
    for clock_format in _CLOCK_FORMATS:
        try:
            moment = datetime.strptime(f"{iso_date} {clock}", f"%Y-%m-%d {clock_format}")
        except ValueError:
            continue
        return from_datetime(moment)
    return parse_time(f"{iso_date}T{clock}")
