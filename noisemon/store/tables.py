"""Tables that users read: declared once, then stored, filtered and shown in one way."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from noisemon.errors import InputError
from noisemon.times import iso, parse_time

if TYPE_CHECKING:
    from noisemon.store.catalogue import Catalogue
    from noisemon.store.project import Project

Row = dict[str, Any]


class Time:
    """The type of a column that is stored in nanoseconds and shown as ISO 8601."""


class Json:
    """The type of a column that holds lists or objects."""


_SQL_TYPES = {str: "text", int: "integer", float: "real", bool: "integer", bytes: "blob"}
_SQL_TYPES |= {Time: "integer", Json: "text"}
_STATION_COLUMNS = ("station", "station_a", "station_b", "reference_station")


@dataclass(frozen=True)
class Table:
    """`key` identifies a row and gives the default order. Columns of bytes are never shown.

    A table lives in the results database unless `home` says otherwise. One that has `compute`
    is not stored at all. `span` names the columns that a time filter looks at, and rows whose
    span ended before `retention.result_days` are deleted if the table `expires`.
    """

    name: str
    summary: str
    columns: Mapping[str, type]
    key: tuple[str, ...]
    span: tuple[str, str] | None = None
    home: Literal["results", "stacks", "streams", "operator"] = "results"
    compute: "Callable[[Project], Iterable[Row]] | None" = None
    expires: bool = False
    public: bool = True

    @property
    def shown(self) -> list[str]:
        return [name for name, kind in self.columns.items() if kind is not bytes]

    def ensure(self, db: "Catalogue") -> None:
        """Create the table, or add the columns that it has gained."""
        existing = {row[1] for row in db.tuples(f'pragma table_info("{self.name}")')}
        typed = {name: f'"{name}" {_SQL_TYPES[kind]}' for name, kind in self.columns.items()}
        if not existing:
            db.run(
                f'create table if not exists "{self.name}" '
                f"({', '.join(typed.values())}, primary key ({_quoted(self.key)}))"
            )
            if self.span:
                index = f'"{self.name}_by_time" on "{self.name}" ("{self.span[1]}")'
                db.run(f"create index if not exists {index}")
            return
        for name in typed.keys() - existing:
            db.run(f'alter table "{self.name}" add column {typed[name]}')

    def put(self, db: "Catalogue", rows: Iterable[Mapping[str, Any]]) -> None:
        """Insert rows, replacing those with the same key. NaN and absent values become null."""
        kinds = self.columns.items()
        self.put_tuples(db, [[_stored(row.get(n), kind) for n, kind in kinds] for row in rows])

    def put_tuples(self, db: "Catalogue", rows: Sequence[Sequence[Any]]) -> None:
        """The fast way for many rows: plain Python values, in the order of the columns."""
        marks = ", ".join("?" * len(self.columns))
        with db.writing():
            self.ensure(db)
            sql = f'insert or replace into "{self.name}" ({_quoted(self.columns)}) values ({marks})'
            db.run_many(sql, rows)

    def delete(self, db: "Catalogue", where: str = "1", *parameters: Any) -> None:
        if self.exists(db):
            db.run(f'delete from "{self.name}" where {where}', *parameters)

    def get(self, db: "Catalogue", where: str = "1", *parameters: Any) -> list[Row]:
        """Rows as stored, with times in nanoseconds. `where` may end in "order by" or "limit"."""
        if not self.exists(db):
            return []
        rows = db.dicts(f'select * from "{self.name}" where {where}', *parameters)
        return [{n: _loaded(row.get(n), kind) for n, kind in self.columns.items()} for row in rows]

    def exists(self, db: "Catalogue") -> bool:
        return bool(db.value("select 1 from sqlite_master where name = ?", self.name))


@dataclass(frozen=True)
class Query:
    """`equal` maps columns to values as text. `order` is a column, with "-" for descending."""

    station: str | None = None
    start_ns: int | None = None
    end_ns: int | None = None
    equal: Mapping[str, str] = field(default_factory=dict)
    order: str | None = None
    limit: int | None = None
    offset: int = 0
    profile: str | None = None


def select(project: "Project", table: Table, query: Query | None = None) -> list[Row]:
    """Rows as users see them: ISO times, and None where a value is unknown."""
    query = query or Query()
    where, parameters = _conditions(table, query)
    order = _quoted(table.key)
    if query.order:
        name = _column(table, query.order.lstrip("-"))
        order = f'"{name}" {"desc" if query.order.startswith("-") else "asc"} nulls last, {order}'
    page = -1 if query.limit is None else query.limit, query.offset
    sql = f"{where} order by {order} limit ? offset ?"
    rows = table.get(_database(project, table, query.profile), sql, *parameters, *page)
    shown = [(name, table.columns[name] is Time) for name in table.shown]
    return [
        {n: iso(row[n]) if time and row[n] is not None else row[n] for n, time in shown}
        for row in rows
    ]


def _database(project: "Project", table: Table, profile: str | None) -> "Catalogue":
    if table.compute:
        rows = list(table.compute(project))
        table.delete(project.scratch)
        table.put(project.scratch, rows)
        return project.scratch
    if table.home == "stacks":
        return project.stacks(profile).db
    db: Catalogue = getattr(project, table.home).db
    return db


def _conditions(table: Table, query: Query) -> tuple[str, list[Any]]:
    clauses, parameters = ["1"], list[Any]()
    if query.station:
        matches = [f'"{name}" = ?' for name in _STATION_COLUMNS if name in table.columns]
        if not matches and "channel" in table.columns:
            matches = ["instr(channel || '.', ? || '.') = 1"]
        if not matches:
            raise InputError(f"the {table.name} table has no station to filter by")
        clauses.append(f"({' or '.join(matches)})")
        parameters += [query.station.upper()] * len(matches)
    if table.span and query.start_ns is not None:
        first, last = table.span
        clauses.append(f'("{last}" {">=" if first == last else ">"} ? or "{last}" is null)')
        parameters.append(query.start_ns)
    if table.span and query.end_ns is not None:
        clauses.append(f'"{table.span[0]}" < ?')
        parameters.append(query.end_ns)
    for name, text in query.equal.items():
        clauses.append(f'"{_column(table, name)}" is ?')
        parameters.append(_parsed(text, table.columns[name]))
    return " and ".join(clauses), parameters


def _column(table: Table, name: str) -> str:
    if name not in table.shown:
        raise InputError(f"{table.name} has no column {name!r}; it has {', '.join(table.shown)}")
    return name


def _parsed(text: str, kind: type) -> Any:
    if text == "null":
        return None
    if kind is bool:
        return text.lower() in ("true", "1", "yes")
    return parse_time(text) if kind is Time else text


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _stored(value: Any, kind: type) -> Any:
    if value is None or (kind is not Json and value != value):
        return None
    if kind is Json:
        finite = json.loads(json.dumps(value, default=lambda x: x.tolist()), parse_constant=_null)
        return json.dumps(finite)
    return int(value) if kind is Time else kind(value)


def _null(_: str) -> None:
    return None


def _loaded(value: Any, kind: type) -> Any:
    if value is None or (kind is float and abs(value) == float("inf")):
        return None
    if kind is Json:
        return json.loads(value)
    return bool(value) if kind is bool else value
