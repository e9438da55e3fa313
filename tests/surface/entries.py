"""The entries of a listing, and what makes one listing break another.

An entry is one line that states one fact, such as `noisemon show: option --format: choice "csv"`.
Each choice, column and parameter has entries of its own, so an addition leaves the others as they
are. An entry `OWNER: requires PART` says that a user of OWNER must supply PART.
"""

import json
from enum import Enum
from pathlib import PurePath

_REQUIRES = ": requires "

# The keywords of JSON Schema that narrow which values are accepted.
_LIMITS = (
    "minimum",
    "exclusiveMinimum",
    "maximum",
    "exclusiveMaximum",
    "minLength",
    "maxLength",
    "minItems",
    "maxItems",
    "minProperties",
    "pattern",
)


def requirement(owner, part):
    """The entry which says that `owner` cannot be used without `part`."""
    return f"{owner}{_REQUIRES}{part}"


def breaks(released, current):
    """A line for each way in which `current` fails someone who relies on `released`."""
    released_set = set(released)
    current_set = set(current)
    problems = [f"missing or changed: {entry}" for entry in released if entry not in current_set]
    for entry in current:
        owner, is_requirement, _ = entry.partition(_REQUIRES)
        # A new command or function may require what it likes, since nobody calls it yet.
        if is_requirement and owner in released_set and entry not in released_set:
            problems.append(f"newly required: {entry}")
    return problems


def value_text(value):
    """A value as a user would write it. An enum reads as its value, and 2.0 as 2."""
    if isinstance(value, Enum):
        return value_text(value.value)
    if isinstance(value, PurePath):
        return value_text(str(value))
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(value_text, value)) + "]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return json.dumps(value)


def resolved(schema, document):
    """The JSON schema itself, or the part of `document` that it refers to."""
    if "$ref" not in schema:
        return schema
    target = document
    for key in schema["$ref"].removeprefix("#/").split("/"):
        target = target[key]
    beside_reference = {key: value for key, value in schema.items() if key != "$ref"}
    return target | beside_reference


def schema_entries(subject, schema, document):
    """The type, limits and choices of a value that a JSON schema describes."""
    yield f"{subject}: {_type_text(schema, document)}"
    for choice in _choices(schema, document):
        yield f"{subject}: choice {value_text(choice)}"


def _type_text(schema, document):
    schema = resolved(schema, document)
    if "anyOf" in schema:
        return " or ".join(_type_text(each, document) for each in schema["anyOf"])
    if "prefixItems" in schema:
        members = [_type_text(each, document) for each in schema["prefixItems"]]
        return "[" + ", ".join(members) + "]"
    kind = schema.get("type", "any JSON")
    text = " or ".join(kind) if isinstance(kind, list) else kind
    notes = [f"{key} {value_text(schema[key])}" for key in ("format", *_LIMITS) if key in schema]
    if notes:
        text += " (" + ", ".join(notes) + ")"
    if "items" in schema:
        text += " of " + _type_text(schema["items"], document)
    return text


def _choices(schema, document):
    schema = resolved(schema, document)
    yield from schema.get("enum", ())
    for alternative in schema.get("anyOf", ()):
        yield from _choices(alternative, document)
    if "items" in schema:
        yield from _choices(schema["items"], document)
