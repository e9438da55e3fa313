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


def quoted(names: Iterable[str]) -> str:
    """Column names for SQL, in which some, such as `end`, are keywords."""
    return ", ".join(f'"{name}"' for name in names)
