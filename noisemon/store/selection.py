"""Read and change the rows of a table, without SQL.

For example, a station's three newest rows:

    project.table(CLOCK).where(station=station).order_by("-end").limit(3).rows()
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

from noisemon.store.catalogue import Catalogue
from noisemon.store.columns import Column
from noisemon.store.conditions import Condition, col, plain
from noisemon.store.tables import RowT, Table, quoted

PartT = TypeVar("PartT", bound=tuple[Any, ...])
"""A NamedTuple with some of a table's columns."""

_NO_LIMIT = -1


@dataclass(frozen=True)
class Selection(Generic[RowT]):
    """Some of a table's rows, at first all. A table that was never written has none."""

    table: Table[RowT]
    db: Catalogue
    conditions: tuple[Condition, ...] = ()
    order: tuple[str, ...] = ()
    """The terms of SQL's `order by`."""
    most: int = _NO_LIMIT
    skipped: int = 0

    def where(self, *conditions: Condition, **equal: Any) -> Self:
        """Those that meet the conditions, and whose named columns have these values."""
        equalities = [col(name).equals(value) for name, value in equal.items()]
        return replace(self, conditions=(*self.conditions, *conditions, *equalities))

    def order_by(self, *columns: str, nulls_last: bool = False) -> Self:
        """Sort by these columns, within any order already given. "-name" descends.

        A null is less than any value, unless `nulls_last` puts it at the end either way.
        """
        terms = []
        for column in columns:
            direction = "desc" if column.startswith("-") else "asc"
            nulls = " nulls last" if nulls_last else ""
            terms.append(f"{col(column.removeprefix('-')).sql} {direction}{nulls}")
        return replace(self, order=(*self.order, *terms))

    def limit(self, most: int | None, skipped: int = 0) -> Self:
        """At most that many rows, after those skipped. None is no limit."""
        return replace(self, most=_NO_LIMIT if most is None else most, skipped=skipped)

    def rows(self) -> list[RowT]:
        """The rows, with times in nanoseconds."""
        return self.parts(self.table.row)

    def first(self) -> RowT | None:
        """The first row, if there is one."""
        return next(iter(self.limit(1, self.skipped).rows()), None)

    def parts(self, part: type[PartT]) -> list[PartT]:
        """Only the columns that the fields of `part` name, which spares reading the rest."""
        return self._load(part, self._fetch(_listed(self._stored(_fields(part)))))

    def values(self, column: str) -> list[Any]:
        """One column of each row."""
        (values,) = self.columns(column)
        return values

    def columns(self, *names: str) -> list[list[Any]]:
        """The `values` of each of these columns. For many rows, this is faster than `parts`."""
        return self._by_column(names, self._fetch(_listed(names)))

    def distinct(self, column: str) -> list[Any]:
        """The different values of a column."""
        (values,) = self._by_column([column], self._fetch(f"distinct {col(column).sql}"))
        return values

    def distinct_parts(self, part: type[PartT]) -> list[PartT]:
        """The different combinations of the columns that the fields of `part` name."""
        return self._load(part, self._fetch(f"distinct {_listed(_fields(part))}"))

    def exists(self) -> bool:
        """Whether there is any such row."""
        return bool(self.limit(1)._fetch("1"))

    def was_written(self) -> bool:
        """Whether the table has ever been written, even if all its rows have gone since."""
        return self.table.exists(self.db)

    def count(self) -> int:
        """How many rows there are."""
        return int(self._aggregate("count(*)") or 0)

    def min(self, column: str) -> Any:
        """The least value of a column, or None without any."""
        return self._aggregate(f"min({col(column).sql})")

    def max(self, column: str) -> Any:
        """The greatest value of a column, or None without any."""
        return self._aggregate(f"max({col(column).sql})")

    def total(self, column: str) -> float | None:
        """The sum of a column, which is 0 without rows. None if the table was never written."""
        total: float | None = self._aggregate(f"total({col(column).sql})")
        return total

    def count_by(self, column: str) -> dict[Any, int]:
        """How many rows have each value of a column."""
        return dict(self._fetch(f"{col(column).sql}, count(*)", group=[column]))

    def sum_by(self, column: str, summed: str) -> dict[Any, Any]:
        """For each value of `column`, the sum of the column `summed`."""
        return dict(self._fetch(f"{col(column).sql}, sum({col(summed).sql})", group=[column]))

    def best_columns(
        self, group: Sequence[str], least: str, columns: Sequence[str]
    ) -> dict[str, list[Any]]:
        """Of each group of rows, that in which `least` is least, as a list for each column."""
        # Beside min(), SQLite takes the other columns from the row that holds the minimum.
        found = self._fetch(f"{_listed(columns)}, min({col(least).sql})", group)
        return dict(zip(columns, self._by_column(columns, found), strict=True))

    def put(self, rows: Iterable[RowT]) -> None:
        """Insert rows, replacing those with the same key. NaN becomes null."""
        columns = self.table.columns.values()
        self._insert([list(map(Column.to_stored, columns, row)) for row in rows])

    def put_plain(self, rows: Iterable[RowT]) -> None:
        """The fast `put` for many rows. They hold no JSON and none of numpy's numbers."""
        self._insert(list(rows))

    def put_columns(self, columns: Mapping[str, Sequence[Any]]) -> None:
        """As `put_plain`, but from a list for each column, which spares making the rows."""
        self._insert(list(zip(*(columns[name] for name in self.table.columns), strict=True)))

    def replace_with(self, rows: Iterable[RowT]) -> None:
        """Delete the selected rows and put these, so that no reader sees the table in between."""
        with self.db.writing():
            self.delete()
            self.put(rows)

    def update(self, **values: Any) -> None:
        """Give these values to the named columns."""
        assignments = ", ".join(f"{col(name).sql} = ?" for name in values)
        stored = [self.table.columns[name].to_stored(value) for name, value in values.items()]
        self._change(f'update "{self.table.name}" set {assignments}', stored)

    def add_to(self, column: str, amount: float) -> None:
        """Add to a column. A null stays null."""
        name = col(column).sql
        self._change(f'update "{self.table.name}" set {name} = {name} + ?', [plain(amount)])

    def delete(self) -> None:
        """Delete the rows."""
        self._change(f'delete from "{self.table.name}"', [])

    def ensure(self) -> None:
        """Make the table now, rather than when it is first written."""
        self.table.ensure(self.db)

    def _where(self) -> Condition:
        clauses = " and ".join(each.sql for each in self.conditions) or "1"
        return Condition(clauses, tuple(p for each in self.conditions for p in each.parameters))

    def _fetch(self, wanted: str, group: Sequence[str] = ()) -> list[tuple[Any, ...]]:
        if not self.table.exists(self.db):
            return []
        where = self._where()
        sql = f'select {wanted} from "{self.table.name}" where {where.sql}'
        if group:
            sql += f" group by {_listed(group)}"
        if self.order:
            sql += f" order by {', '.join(self.order)}"
        return self.db.tuples(f"{sql} limit ? offset ?", *where.parameters, self.most, self.skipped)

    def _aggregate(self, expression: str) -> Any:
        found = self._fetch(expression)
        return found[0][0] if found else None

    def _stored(self, names: Sequence[str]) -> list[str | None]:
        """None for a column that the table has gained since it was last written."""
        stored = self.db.column_names(self.table.name)
        return [name if name in stored else None for name in names]

    def _load(self, part: type[PartT], found: list[tuple[Any, ...]]) -> list[PartT]:
        return list(map(part, *self._by_column(_fields(part), found))) if found else []

    def _by_column(self, names: Sequence[str], found: list[tuple[Any, ...]]) -> list[list[Any]]:
        return [
            _restored(self.table.columns[name], [row[k] for row in found])
            for k, name in enumerate(names)
        ]

    def _insert(self, rows: Sequence[Sequence[Any]]) -> None:
        columns = self.table.columns
        marks = ", ".join("?" * len(columns))
        sql = f'insert or replace into "{self.table.name}" ({quoted(columns)}) values ({marks})'
        with self.db.writing():
            self.ensure()
            self.db.run_many(sql, rows)

    def _change(self, statement: str, parameters: Sequence[Any]) -> None:
        if self.table.exists(self.db):
            where = self._where()
            self.db.run(f"{statement} where {where.sql}", *parameters, *where.parameters)


def _fields(row_type: Any) -> tuple[str, ...]:
    fields: tuple[str, ...] = row_type._fields
    return fields


def _listed(names: Iterable[str | None]) -> str:
    return ", ".join(col(name).sql if name else "null" for name in names)


def _restored(column: Column, stored: list[Any]) -> list[Any]:
    restore = column.from_stored
    if restore is None:
        return stored
    return [None if value is None else restore(value) for value in stored]
