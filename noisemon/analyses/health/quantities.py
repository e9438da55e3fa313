"""An alert's evidence as labelled values for the reader, whichever rule gave it."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from noisemon.times import LATEST, iso

_UNITS = {
    "_s_per_day": "s/day",
    "_km_s": "km/s",
    "_s": "s",
    "_db": "dB",
    "_deg": "°",
    "_km": "km",
    "_hz": "Hz",
}
"""The unit that each ending of a name stands for. The first that fits is taken."""

_ABBREVIATIONS = re.compile(r"\b(snr|onl)\b", re.IGNORECASE)

_EARLIEST_TIME_NS = 10**17
"""A whole number above this, which is in 1973, is taken for a time. No count is so large."""


class Quantity(NamedTuple):
    """One line of evidence. The name ends with the unit, if there is one."""

    name: str
    value: Any


def quantities(evidence: Mapping[str, Any]) -> Iterator[Quantity]:
    """One for each value. A mapping, such as a level for each band, gives one for each entry."""
    for key, value in evidence.items():
        if not isinstance(value, dict):
            yield _quantity(key, value)
            continue
        for part, part_value in value.items():
            quantity = _quantity(key, part_value)
            yield quantity._replace(name=f"{quantity.name}, {part}") if part else quantity


def _quantity(key: str, value: Any) -> Quantity:
    if isinstance(value, int) and _EARLIEST_TIME_NS < value < LATEST:
        return Quantity(_label(key.removesuffix("_ns")), iso(value))
    if isinstance(value, list):
        return Quantity(_label(key), ", ".join(map(_item_text, value)))
    return Quantity(_label(key), value)


def _item_text(item: Any) -> str:
    return f"{item:.4g}" if isinstance(item, float) else str(item)


def _label(key: str) -> str:
    """For example, "onl_change_db" becomes "ONL change (dB)"."""
    for ending, unit in _UNITS.items():
        if key.endswith(ending):
            return f"{_words(key.removesuffix(ending))} ({unit})"
    return _words(key)


def _words(key: str) -> str:
    words = key.replace("_", " ").capitalize()
    return _ABBREVIATIONS.sub(lambda match: match[0].upper(), words)
