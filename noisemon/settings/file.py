"""Read and write noisemon.toml.

Until they are validated, settings are nested dictionaries, as a TOML parser gives them.
"""

import difflib
import textwrap
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from pydantic import SecretStr, ValidationError

from noisemon.errors import InputError
from noisemon.settings.root import Settings
from noisemon.settings.section import Section
from noisemon.text import read_text

FILE_NAME = "noisemon.toml"

_MAX_BYTES = 16 * 2**20
"""This leaves room to list half a million pairs, and refuses a file that is something else."""

_LEAST_LIKENESS = 0.75
"""How like a setting an unknown key must be, from 0 to 1, for that setting to be suggested. Lower
would mend worse slips, but also offer settings that have only their section in common with it."""

_COMMENT_WIDTH = 98
"""With "# " before it, a line of a description fills at most 100 columns."""


def load_settings(path: Path) -> Settings:
    """The settings in a file. Raises InputError, which names the file and each problem in it."""
    try:
        values = tomllib.loads(read_text(path, _MAX_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    return validate(values, str(path))


def validate(values: dict[str, Any], source: str) -> Settings:
    """The settings that the values give. Raises InputError, which begins with `source`."""
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        problems = [_explain(each["loc"], each["type"], each["msg"]) for each in error.errors()]
        raise InputError(f"{source}: " + "; ".join(problems)) from None


def _explain(location: tuple[int | str, ...], kind: str, message: str) -> str:
    """One of pydantic's errors in the file's terms, and without the value, which may be secret."""
    key = ".".join(map(str, location))
    if kind == "extra_forbidden":
        return _explain_unknown(key)
    reason = message.removeprefix("Value error, ")
    return f"{key or 'settings'}: {reason}"


def _explain_unknown(key: str) -> str:
    known = list(Settings.model_fields)
    for title, section in sections(Settings()):
        known += [f"{title}.{name}" for name in type(section).model_fields]
    alike = difflib.get_close_matches(key, known, n=1, cutoff=_LEAST_LIKENESS)
    if alike:
        return f"{key} is not a setting (did you mean {alike[0]}?)"
    return f"{key} is not a setting"


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Nest KEY=VALUE items, with dotted keys and TOML values. A bare word is a string.

    For example, "web.port=80" gives {"web": {"port": 80}}. Of two for one key, the later counts.
    """
    values: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}: write it as KEY=VALUE")
        nested = _parse_value(text)
        for name in reversed(key.strip().split(".")):
            nested = {name: nested}
        values = merged(values, nested)
    return values


def _parse_value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        # A shell takes the quotes off a string, so users should not need them.
        return text.strip()


def merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """`base` with the values of `over` in place of its own. Tables are merged key by key."""
    result = dict(base)
    for key, value in over.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            result[key] = merged(base[key], value)
        else:
            result[key] = value
    return result


def sections(settings: Settings) -> Iterator[tuple[str, Section]]:
    """Each section with its title in the file. A profile's title is like "profiles.main"."""
    for title, content in settings:
        if isinstance(content, dict):
            for name, section in content.items():
                yield f"{title}.{name}", section
        else:
            yield title, content


def render(settings: Settings) -> str:
    """TOML with every setting described. Those that were not given are commented out."""
    lines = ["# Settings of a noisemon project. Commented values are the defaults."]
    for title, section in sections(settings):
        lines += ["", f"[{title}]"]
        lines += _section_lines(section)
    return "\n".join(lines) + "\n"


def _section_lines(section: Section) -> Iterator[str]:
    # TOML has no null, so a setting that is None can only be left out.
    values = section.model_dump(exclude_none=True)
    for name, field in type(section).model_fields.items():
        for line in textwrap.wrap(field.description or "", _COMMENT_WIDTH):
            yield f"# {line}"
        if name not in values:
            yield f"# {name} = (not set)"
        elif name in section.model_fields_set:
            yield f"{name} = {toml_value(values[name])}"
        else:
            yield f"# {name} = {toml_value(values[name])}"


def toml_value(value: Any) -> str:
    """A value as TOML on one line. A secret is written out in full."""
    # Every command reads the settings, but few write them, so the others skip this import.
    import tomlkit

    if isinstance(value, dict):
        items = [f"{toml_value(key)} = {toml_value(item)}" for key, item in value.items()]
        return "{" + ", ".join(items) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, SecretStr):
        value = value.get_secret_value()
    return str(tomlkit.item(value).as_string())
