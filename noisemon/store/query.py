"""Tables as users see them, through `show`, the API and the dashboard."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field, is_dataclass
from functools import reduce
from operator import or_
from typing import Any, TypeAlias

from noisemon.errors import InputError
from noisemon.store.columns import Column, Kind
from noisemon.store.conditions import Condition, col
from noisemon.store.project import Project
from noisemon.store.selection import Selection
from noisemon.store.tables import RowT, Table
from noisemon.times import iso, parse_time

Shown: TypeAlias = dict[str, Any]
"""A row on its way out, as JSON: ISO 8601 times, and None where a value is unknown."""

_STATION_COLUMNS = ("station", "station_a", "station_b", "reference_station")
_TRUE_WORDS = ("true", "1", "yes")


@dataclass(frozen=True, kw_only=True)
class ComputedTable(Table[RowT]):
    """A table that is not stored. `compute` makes its rows whenever they are asked for."""

    compute: Callable[[Project], Iterable[RowT]]


@dataclass(frozen=True)
class Query:
    """A user's filters. A table without a span ignores the times."""

    station: str | None = None
    start_ns: int | None = None
    end_ns: int | None = None
    equal: Mapping[str, str] = field(default_factory=dict)
    """Columns, and the values that they must have, as text."""
    order: str | None = None
    """A column, with "-" before it for descending order."""
    limit: int | None = None
    offset: int = 0
    profile: str | None = None


def select(project: Project, table: Table[Any], query: Query | None = None) -> list[Shown]:
    """The rows that a user asks for. A filter that does not fit the table is an InputError."""
    query = query or Query()
    conditions = list(_conditions(table, query))
    wanted = _all_rows(project, table, query.profile)
    if query.order:
        direction = "-" if query.order.startswith("-") else ""
        column = _shown_column(table, query.order.lstrip("-"))
        wanted = wanted.order_by(direction + column.name, nulls_last=True)
    wanted = wanted.where(*conditions).order_by(*table.key)
    return shown(table, wanted.limit(query.limit, query.offset).rows())


def shown(table: Table[RowT], rows: Iterable[RowT]) -> list[Shown]:
    """Rows of the table as users see them."""
    columns = table.columns.values()
    hidden = [column.name for column in columns if column.kind is Kind.BLOB]
    times = [column.name for column in columns if column.kind is Kind.TIME]
    records = [column.name for column in columns if is_dataclass(column.python_type)]
    found = [dict(zip(table.columns, row, strict=True)) for row in rows]
    for row in found:
        for name in hidden:
            del row[name]
        for names, convert in ((times, iso), (records, asdict)):
            row.update({name: convert(row[name]) for name in names if row[name] is not None})
    return found


def _all_rows(project: Project, table: Table[RowT], profile: str | None) -> Selection[RowT]:
    if not isinstance(table, ComputedTable):
        return project.table(table, profile)
    # Computed rows pass through a database in memory, so that all tables are filtered in one way.
    rows = list(table.compute(project))
    scratch = Selection(table, project.scratch)
    scratch.delete()
    scratch.put(rows)
    return scratch


def _conditions(table: Table[Any], query: Query) -> Iterable[Condition]:
    if query.station:
        yield _of_station(table, query.station.upper())
    if table.span and query.start_ns is not None:
        start, end = table.span
        # A row of one instant counts at the start of the span; one that ends there does not.
        reaches = col(end) >= query.start_ns if start == end else col(end) > query.start_ns
        yield reaches | col(end).equals(None)
    if table.span and query.end_ns is not None:
        start, _ = table.span
        yield col(start) < query.end_ns
    for name, text in query.equal.items():
        yield col(name).equals(_parsed(text, _shown_column(table, name)))


def _of_station(table: Table[Any], station: str) -> Condition:
    matches = [col(name).equals(station) for name in _STATION_COLUMNS if name in table.columns]
    if matches:
        return reduce(or_, matches)
    if "channel" in table.columns:
        return col("channel").starts_with(f"{station}.") | col("channel").equals(station)
    raise InputError(f"the {table.name} table has no station to filter by")


def _shown_column(table: Table[Any], name: str) -> Column:
    if name not in table.shown:
        raise InputError(f"{table.name} has no column {name!r}; it has {', '.join(table.shown)}")
    return table.columns[name]


def _parsed(text: str, column: Column) -> str | int | None:
    """Numbers stay text, which SQLite converts when it compares them with a numeric column."""
    if text == "null":
        return None
    if column.kind is Kind.BOOLEAN:
        return text.lower() in _TRUE_WORDS
    return parse_time(text) if column.kind is Kind.TIME else text
