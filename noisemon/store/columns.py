"""The columns of a table, as the annotations of its row type declare them."""

import json
import math
import types
import typing
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import TypeAdapter


class Kind(Enum):
    """How a column is stored and shown."""

    TEXT = auto()
    INTEGER = auto()
    REAL = auto()
    BOOLEAN = auto()
    TIME = auto()
    """Stored in nanoseconds, and shown as ISO 8601."""
    JSON = auto()
    """A list, a mapping or a dataclass."""
    BLOB = auto()
    """Never shown."""


Time: TypeAlias = Annotated[int, Kind.TIME]
"""The annotation of a column that holds nanoseconds since 1970, UTC."""

HIGHEST_INTEGER = 2**62
"""A safe bound on an id or an offset from a user, since SQLite's integers end at 2**63."""

_KINDS = {str: Kind.TEXT, int: Kind.INTEGER, float: Kind.REAL, bool: Kind.BOOLEAN, bytes: Kind.BLOB}
_SQL_TYPES = {
    Kind.TEXT: "text",
    Kind.INTEGER: "integer",
    Kind.REAL: "real",
    Kind.BOOLEAN: "integer",
    Kind.TIME: "integer",
    Kind.JSON: "text",
    Kind.BLOB: "blob",
}
# SQLite would store numpy's numbers as blobs, so each value becomes one of Python's own first.
_PLAIN_TYPES: dict[Kind, Callable[[Any], Any]] = {
    Kind.TEXT: str,
    Kind.INTEGER: int,
    Kind.REAL: float,
    Kind.BOOLEAN: bool,
    Kind.TIME: int,
    Kind.BLOB: bytes,
}


@dataclass(frozen=True)
class Column:
    """One field of a row. `python_type` is its annotation, without the `None` that it may allow."""

    name: str
    kind: Kind
    python_type: Any

    @property
    def definition(self) -> str:
        """The column as `create table` names it."""
        return f'"{self.name}" {_SQL_TYPES[self.kind]}'

    def to_stored(self, value: Any) -> Any:
        """The value as SQLite is to hold it. NaN becomes null, inside JSON too."""
        if value is None:
            return None
        if self.kind is Kind.JSON:
            return _to_json(self._adapter.dump_python(value) if self._adapter else value)
        is_nan = value != value
        return None if is_nan else _PLAIN_TYPES[self.kind](value)

    @cached_property
    def from_stored(self) -> Callable[[Any], Any] | None:
        """What turns a stored value, which is not null, into the field's; None if it is that."""
        if adapter := self._adapter:
            return lambda text: adapter.validate_python(json.loads(text))
        if self.kind is Kind.JSON:
            return json.loads
        if self.kind is Kind.REAL:
            return _finite_or_none
        if self.kind is Kind.BOOLEAN:
            return bool
        return self.python_type if _is_enum(self.python_type) else None

    @cached_property
    def _adapter(self) -> TypeAdapter[Any] | None:
        is_record: bool = is_dataclass(self.python_type)
        return TypeAdapter(self.python_type) if is_record else None


def columns_of(row_type: type) -> dict[str, Column]:
    """The columns that a NamedTuple declares, in its order."""
    annotations = typing.get_type_hints(row_type, include_extras=True)
    return {name: _column(name, annotation) for name, annotation in annotations.items()}


def _column(name: str, annotation: Any) -> Column:
    if typing.get_origin(annotation) in (typing.Union, types.UnionType):
        (annotation,) = (each for each in typing.get_args(annotation) if each is not type(None))
    if annotation == Time:
        return Column(name, Kind.TIME, int)
    if typing.get_origin(annotation) is Literal or _is_enum(annotation):
        return Column(name, Kind.TEXT, annotation)
    return Column(name, _KINDS.get(annotation, Kind.JSON), annotation)


def _is_enum(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Enum)


def _finite_or_none(value: float) -> float | None:
    return None if math.isinf(value) else value


def _to_json(value: Any) -> str:
    """Strict JSON has no NaN or infinity, so a second pass turns them into null."""
    loose = json.dumps(value, default=lambda array: array.tolist())
    return json.dumps(json.loads(loose, parse_constant=lambda _: None))
