"""What a job keeps between its runs, declared once with its type.

For example, with `JUDGED = State("noise_judged", int | None, None)`, a job calls
`project.results.db.recall(JUDGED)` and `project.results.db.remember(JUDGED, now_ns)`.
"""

import copy
import json
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

ValueT = TypeVar("ValueT")


class State(Generic[ValueT]):
    """A value that is stored as JSON under `key`, and is `default` until it is first stored.

    `value_type` is any annotation of numbers, strings, enums, lists, tuples, mappings and
    dataclasses. The key and the fields' names are part of the store's format.
    """

    def __init__(self, key: str, value_type: Any, default: ValueT) -> None:
        self.key = key
        self.value_type = value_type
        self.default = default

    def of(self, name: str) -> "State[ValueT]":
        """One such value for each of several things, such as receivers."""
        return State(f"{self.key}/{name}", self.value_type, self.default)

    def to_json(self, value: ValueT) -> str:
        """The value as it is stored."""
        return json.dumps(_adapter(self.value_type).dump_python(value, warnings=False))

    def from_json(self, text: str | None) -> ValueT:
        """The value that was stored. The caller is free to change it."""
        if text is None:
            return copy.deepcopy(self.default)
        value: ValueT = _adapter(self.value_type).validate_python(json.loads(text))
        return value


@dataclass(frozen=True)
class ArrayState(Generic[ValueT]):
    """A dataclass of arrays that `Results.save` stores under `key`, and `Results.load` reads."""

    key: str
    value_type: type[ValueT]


@cache
def _adapter(value_type: Any) -> TypeAdapter[Any]:
    """Made on first use, since most commands read few of the states that they import."""
    return TypeAdapter(value_type)
