"""Keep the secrets in the settings out of replies, even where an error message quotes one."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from pydantic import SecretStr

from noisemon.store.project import Project
from noisemon.store.tables import Row

MASK = "***"

_IN_ANY_URL = r"(?<=://)[^/@\s]+(?=@)|(?<=token=)[^&\s]+|(?<=key=)[^&\s]+"
_FREE_TEXT = ("reason", "error", "message", "note", "evidence", "value")
_SHORTEST = 6


def _secrets(value: Any) -> Iterator[str]:
    """Of a secret URL also the part after the host, which HTTP libraries quote by itself."""
    if isinstance(value, SecretStr):
        yield value.get_secret_value()
        yield from re.findall(r"://[^/]*(/.*)", value.get_secret_value())
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _secrets(item)


@lru_cache(maxsize=4)
def _pattern(project: Project) -> re.Pattern[str]:
    found = {text for text in _secrets(project.settings.model_dump()) if len(text) >= _SHORTEST}
    longest_first = sorted(found, key=len, reverse=True)
    return re.compile("|".join([*map(re.escape, longest_first), _IN_ANY_URL]))


def masked(project: Project, value: Any) -> Any:
    if isinstance(value, dict):
        return {key: masked(project, item) for key, item in value.items()}
    return _pattern(project).sub(MASK, value) if isinstance(value, str) else value


def without_secrets(project: Project, rows: Sequence[Row]) -> Sequence[Row]:
    columns = [name for name in _FREE_TEXT if rows and name in rows[0]]
    if not columns:
        return rows
    return [row | {name: masked(project, row.get(name)) for name in columns} for row in rows]
