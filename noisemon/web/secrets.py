"""Keep the secrets in the settings out of replies, even where an error message quotes one."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

from noisemon.store.project import Project
from noisemon.store.tables import Row

MASK = "***"

_SECRET_KEY = re.compile("token|password|secret|authorization|headers|webhook")
_URL_SECRETS = re.compile(r"(?<=://)[^/@\s]+(?=@)|(?<=token=)[^&\s]+|(?<=key=)[^&\s]+")
_FREE_TEXT = ("reason", "error", "message", "note", "detail", "target", "evidence")
_SHORTEST = 6


def _secrets(value: Any, secret: bool = False) -> Iterator[str]:
    if isinstance(value, dict):
        for key, item in value.items():
            named = _SECRET_KEY.search(key.lower()) and not key.endswith(("_file", "_env"))
            yield from _secrets(item, secret or bool(named))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _secrets(item, secret)
    elif hasattr(value, "get_secret_value"):
        yield from _secrets(value.get_secret_value(), True)
    elif isinstance(value, str) and secret and "://" in value:
        yield from (value, urlsplit(value).path)
    elif isinstance(value, str) and secret:
        yield value


@lru_cache(maxsize=4)
def _pattern(project: Project) -> re.Pattern[str]:
    found = {text for text in _secrets(project.settings.model_dump()) if len(text) >= _SHORTEST}
    longest_first = sorted(found, key=len, reverse=True)
    return re.compile("|".join([*map(re.escape, longest_first), _URL_SECRETS.pattern]))


def masked(project: Project, value: Any) -> Any:
    if isinstance(value, dict):
        return {key: masked(project, item) for key, item in value.items()}
    return _pattern(project).sub(MASK, value) if isinstance(value, str) else value


def without_secrets(project: Project, rows: Sequence[Row]) -> Sequence[Row]:
    columns = [name for name in _FREE_TEXT if rows and name in rows[0]]
    if not columns:
        return rows
    return [row | {name: masked(project, row.get(name)) for name in columns} for row in rows]
