"""Read and write noisemon.toml."""

import difflib
import textwrap
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from noisemon.errors import InputError
from noisemon.settings.root import Settings
from noisemon.settings.section import Section
from noisemon.text import read_text

FILE_NAME = "noisemon.toml"
_MAX_BYTES = 16 * 2**20


def load_settings(path: Path) -> Settings:
    try:
        values = tomllib.loads(read_text(path, _MAX_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    return validate(values, str(path))


def validate(values: dict[str, Any], source: str) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        problems = [_explain(each["loc"], each["type"], each["msg"]) for each in error.errors()]
        raise InputError(f"{source}: " + "; ".join(problems)) from None


def _explain(location: tuple[int | str, ...], kind: str, message: str) -> str:
    key = ".".join(map(str, location))
    if kind != "extra_forbidden":
        return f"{key or 'settings'}: {message.removeprefix('Value error, ')}"
    known = [
        f"{title}.{name}"
        for title, section in sections(Settings())
        for name in type(section).model_fields
    ]
    close = difflib.get_close_matches(key, [*known, *Settings.model_fields], n=1, cutoff=0.75)
    return f"{key} is not a setting" + (f" (did you mean {close[0]}?)" if close else "")


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Nest KEY=VALUE items, with dotted keys and TOML values. A bare word is a string."""
    values: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: write it as KEY=VALUE")
        try:
            value = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            value = text.strip()
        for name in reversed(key.strip().split(".")):
            value = {name: value}
        values = merged(values, value)
    return values


def merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    both = {
        key: merged(base[key], value)
        for key, value in over.items()
        if isinstance(value, dict) and isinstance(base.get(key), dict)
    }
    return base | over | both


def sections(settings: Settings) -> Iterator[tuple[str, Section]]:
    for title, section in settings:
        if isinstance(section, dict):
            yield from ((f"{title}.{name}", each) for name, each in section.items())
        else:
            yield title, section


def render(settings: Settings) -> str:
    """TOML with every setting described. Those that were not given are commented out."""
    lines = ["# Settings of a noisemon project. Commented values are the defaults."]
    for title, section in sections(settings):
        lines += ["", f"[{title}]"]
        values = section.model_dump(exclude_none=True)
        for name, field in type(section).model_fields.items():
            lines += [f"# {line}" for line in textwrap.wrap(field.description or "", 98)]
            given = name in section.model_fields_set and name in values
            text = toml_value(values[name]) if name in values else "(not set)"
            lines.append(f"{'' if given else '# '}{name} = {text}")
    return "\n".join(lines) + "\n"


def toml_value(value: Any) -> str:
    import tomlkit

    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml_value(k)} = {toml_value(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if hasattr(value, "get_secret_value"):
        value = value.get_secret_value()
    return str(tomlkit.item(value).as_string())
