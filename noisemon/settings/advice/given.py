"""Read what the user has given, before it has been validated."""

from dataclasses import dataclass
from typing import Any

_LARGEST_USABLE = 1e9
"""No sensible setting comes near this, and products of a few such numbers cannot overflow."""


@dataclass(frozen=True)
class Given:
    """A table of the user's settings, in which any value may be missing or of the wrong kind.

    An unusable value counts as missing here. Validation reports it once the advice is complete.
    """

    values: dict[str, Any]

    def table(self, key: str) -> "Given":
        """The table under this key, which may be empty."""
        value = self.values.get(key)
        return Given(value if isinstance(value, dict) else {})

    def number(self, key: str, default: float) -> float:
        """The positive number under this key, or else the default."""
        return _usable(self.values.get(key), default)

    def range(self, key: str, default: tuple[float, float]) -> tuple[float, float]:
        """The two ends of the range under this key. Each falls back on its own default."""
        value = self.values.get(key)
        if not isinstance(value, list) or len(value) != 2:
            return default
        return _usable(value[0], default[0]), _usable(value[1], default[1])


def _usable(value: Any, default: float) -> float:
    if isinstance(value, int | float) and 0 < value < _LARGEST_USABLE:
        return value
    return default
