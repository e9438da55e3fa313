"""Keep the secrets in the settings out of replies, even where an error message quotes one."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from pydantic import SecretStr

from noisemon.store.project import Project
from noisemon.store.query import Shown

MASK = "***"

_IN_ANY_URL = (
    r"(?<=://)[^/@\s]+(?=@)",  # user:password@
    r"(?<=token=)[^&\s]+",
    r"(?<=key=)[^&\s]+",
)
_FREE_TEXT_COLUMNS = ("reason", "error", "message", "note", "evidence", "value")

SHORTEST_SECRET = 6
"""Masking anything shorter would blot out ordinary words and numbers."""

_KEPT_PATTERNS = 4
"""A server has one project, and a reload of its settings brings another."""


def _secrets(value: Any) -> Iterator[str]:
    """Of a secret URL also the part after the host, which HTTP libraries quote by itself."""
    if isinstance(value, SecretStr):
        yield value.get_secret_value()
        yield from re.findall(r"://[^/]*(/.*)", value.get_secret_value())
    elif isinstance(value, dict):
        yield from _secrets(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _secrets(item)


@lru_cache(maxsize=_KEPT_PATTERNS)
def _pattern(project: Project) -> re.Pattern[str]:
    secrets = _secrets(project.settings.model_dump())
    found = {secret for secret in secrets if len(secret) >= SHORTEST_SECRET}
    # One secret may hold another, and the first alternative that matches is taken.
    longest_first = sorted(found, key=len, reverse=True)
    return re.compile("|".join([*map(re.escape, longest_first), *_IN_ANY_URL]))


def masked(project: Project, value: Any) -> Any:
    """The text, or a mapping's texts, with every secret replaced. Other values stay."""
    if isinstance(value, dict):
        return {key: masked(project, item) for key, item in value.items()}
    return _pattern(project).sub(MASK, value) if isinstance(value, str) else value


def without_secrets(project: Project, rows: Sequence[Shown]) -> Sequence[Shown]:
    """The rows with their columns of free text masked."""
    columns = [name for name in _FREE_TEXT_COLUMNS if name in rows[0]] if rows else []
    if not columns:
        return rows
    return [row | {name: masked(project, row.get(name)) for name in columns} for row in rows]
