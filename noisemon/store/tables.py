"""A table, declared once as a typed row. Its schema, `show` and the API follow from that."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any, Generic, TypeVar

from noisemon.store.catalogue import Catalogue
from noisemon.store.columns import Column, Kind, Time, columns_of

__all__ = ["Home", "RowT", "Table", "Time"]

RowT = TypeVar("RowT", bound=tuple[Any, ...])
"""The NamedTuple that a table's rows are."""


class Home(Enum):
    """The database that a table lives in, which decides who may write it."""

    RESULTS = auto()
    STACKS = auto()
    STREAMS = auto()
    OPERATOR = auto()


@dataclass(frozen=True)
class Table(Generic[RowT]):
    """What a table is called, what it holds, and where.

    `row` is a NamedTuple whose fields are the columns. A field may be a `str`, `int`, `float`,
    `bool`, `bytes`, `Time` or `StrEnum`, or a list, mapping or dataclass, which is kept as JSON.
    Any of them may allow `None`. `project.table(TABLE)` reads and writes the rows.
    """

    name: str
    summary: str
    row: type[RowT]
    _: KW_ONLY
    key: tuple[str, ...]
    """The columns that identify a row, and give the order in which rows are shown."""
    span: tuple[str, str] | None = None
    """The columns at which a row begins and ends, for filters by time."""
    home: Home = Home.RESULTS
    expires: bool = False
    """Whether rows are deleted once their span ended `retention.result_days` ago."""
    public: bool = True
    """Whether `show` and the API offer it. Its columns are then promised to later releases."""
    indexes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By name, the columns of indexes other than those of the key and the span's end."""

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The columns by name, in the order of the row's fields."""
        return columns_of(self.row)

    @cached_property
    def shown(self) -> list[str]:
        """The names of the columns that users see."""
        return [name for name, column in self.columns.items() if column.kind is not Kind.BLOB]

    def exists(self, db: Catalogue) -> bool:
        """A table is made when it is first written, so a reader may come before it."""
        return bool(db.value("select 1 from sqlite_master where name = ?", self.name))

    def ensure(self, db: Catalogue) -> None:
        """Create the table, or add the columns and indexes that it has gained."""
        stored = db.column_names(self.name)
        if stored:
            for name in self.columns.keys() - stored:
                db.run(f'alter table "{self.name}" add column {self.columns[name].definition}')
        else:
            self._create(db)
        for name, columns in self.indexes.items():
            self._index(db, name, columns)

    def _create(self, db: Catalogue) -> None:
        definitions = ", ".join(column.definition for column in self.columns.values())
        key = f"primary key ({quoted(self.key)})"
        db.run(f'create table if not exists "{self.name}" ({definitions}, {key})')
        if self.span:
            _, end = self.span
            self._index(db, f"{self.name}_by_time", [end])

    def _index(self, db: Catalogue, name: str, columns: Sequence[str]) -> None:
        db.run(f'create index if not exists "{name}" on "{self.name}" ({quoted(columns)})')

    # BEGIN TRANSITIONAL: deleted once no caller is left.
    def __post_init__(self) -> None:
        allow_subscripts(self.row)

    def put(self, db: Catalogue, rows: Iterable[Any]) -> None:
        columns = self.columns.items()
        self.put_tuples(db, [[c.to_stored(row.get(n)) for n, c in columns] for row in rows])

    def put_tuples(self, db: Catalogue, rows: Sequence[Sequence[Any]]) -> None:
        marks = ", ".join("?" * len(self.columns))
        with db.writing():
            self.ensure(db)
            sql = f'insert or replace into "{self.name}" ({quoted(self.columns)}) values ({marks})'
            db.run_many(sql, rows)

    def delete(self, db: Catalogue, where: str = "1", *parameters: Any) -> None:
        if self.exists(db):
            db.run(f'delete from "{self.name}" where {where}', *parameters)

    def get(self, db: Catalogue, where: str = "1", *parameters: Any) -> list[dict[str, Any]]:
        if not self.exists(db):
            return []
        rows = db.dicts(f'select * from "{self.name}" where {where}', *parameters)
        return [
            {
                n: c.from_stored(row[n]) if c.from_stored and row.get(n) is not None else row.get(n)
                for n, c in self.columns.items()
            }
            for row in rows
        ]


Row = dict[str, Any]


def allow_subscripts(row: Any) -> None:
    row.__getitem__ = lambda s, k: getattr(s, k) if isinstance(k, str) else tuple.__getitem__(s, k)
    row.keys = lambda s: s._fields
    row.get = lambda s, k, default=None: getattr(s, k, default)
    row.__or__ = lambda s, other: s._asdict() | dict(other)
    row.__ror__ = lambda s, other: dict(other) | s._asdict()


# END TRANSITIONAL


def quoted(names: Iterable[str]) -> str:
    """Column names for SQL, in which some, such as `end`, are keywords."""
    return ", ".join(f'"{name}"' for name in names)
