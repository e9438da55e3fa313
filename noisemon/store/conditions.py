"""Conditions on a table's rows, written in Python: `col("end") > now_ns`."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Condition:
    """Combine conditions with `&`, `|` and `~`. As in SQL, a null passes no comparison."""

    sql: str
    parameters: tuple[Any, ...] = ()

    def __and__(self, other: "Condition") -> "Condition":
        return Condition(f"({self.sql} and {other.sql})", self.parameters + other.parameters)

    def __or__(self, other: "Condition") -> "Condition":
        return Condition(f"({self.sql} or {other.sql})", self.parameters + other.parameters)

    def __invert__(self) -> "Condition":
        return Condition(f"not ({self.sql})", self.parameters)


@dataclass(frozen=True)
class Operand:
    """A column in a condition. It is compared with a value or with another column."""

    sql: str

    def __lt__(self, other: Any) -> Condition:
        return self._compare("<", other)

    def __le__(self, other: Any) -> Condition:
        return self._compare("<=", other)

    def __gt__(self, other: Any) -> Condition:
        return self._compare(">", other)

    def __ge__(self, other: Any) -> Condition:
        return self._compare(">=", other)

    def equals(self, other: Any) -> Condition:
        """Here null is a value like any other, so `equals(None)` finds the nulls."""
        if other is None:
            return Condition(f"{self.sql} is null")
        return self._compare("is", other)

    def differs_from(self, other: Any) -> Condition:
        """A null differs from every value."""
        return self._compare("is not", other)

    def is_known(self) -> Condition:
        """The column is not null."""
        return Condition(f"{self.sql} is not null")

    def between(self, least: Any, most: Any) -> Condition:
        """Both bounds are included."""
        return self._compare(">=", least) & self._compare("<=", most)

    def among(self, values: Iterable[Any]) -> Condition:
        """The values travel as one JSON list, so SQLite's limit on parameters does not apply."""
        listed = json.dumps([plain(value) for value in values])
        return Condition(f"{self.sql} in (select value from json_each(?))", (listed,))

    def contains(self, text: str) -> Condition:
        """The stored text, which may be JSON, holds `text` somewhere."""
        return Condition(f"instr({self.sql}, ?) > 0", (text,))

    def starts_with(self, text: str) -> Condition:
        """Letter case counts."""
        return Condition(f"instr({self.sql}, ?) = 1", (text,))

    def ends_with(self, text: str) -> Condition:
        """Letter case counts."""
        return Condition(f"substr({self.sql}, ?) = ?", (-len(text), text))

    def unindexed(self) -> "Operand":
        """The same column, but SQLite is not to search by it, where another index is better."""
        return Operand(f"+{self.sql}")

    def _compare(self, operator: str, other: Any) -> Condition:
        if isinstance(other, Operand):
            return Condition(f"{self.sql} {operator} {other.sql}")
        return Condition(f"{self.sql} {operator} ?", (plain(other),))


def col(name: str) -> Operand:
    """The column of that name."""
    # In double quotes, SQLite would take a misspelt name for a string, and match nothing.
    return Operand(f"[{name}]")


def plain(value: Any) -> Any:
    """One of numpy's scalars as Python's own, which SQLite can compare. Others stay as they are."""
    return value.item() if hasattr(value, "item") else value
