"""The Python names that docs/python.md makes public, with their signatures and members."""

import dataclasses
import functools
import importlib
import inspect
import re
from inspect import Parameter

from tests.support import ROOT
from tests.surface.entries import requirement, value_text

_TABLE_ROW = re.compile(r"^\| `(noisemon[\w.]+)` \| (.*?) \|", re.MULTILINE)
_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
_OPERATORS = ("__call__", "__contains__", "__getitem__", "__iter__", "__len__")


def python_names():
    """Every name on the page that can be imported from the module beside it."""
    page = (ROOT / "docs" / "python.md").read_text()
    for module_name, cell in _TABLE_ROW.findall(page):
        module = importlib.import_module(module_name)
        for name in re.findall(r"`(\w+)`", cell):
            if hasattr(module, name):
                yield from object_entries(f"{module_name}.{name}", getattr(module, name))


def object_entries(name, public):
    """The entries of one function or class."""
    yield name
    if not inspect.isclass(public):
        yield from _signature_entries(name, inspect.signature(public).parameters.values())
    elif issubclass(public, Exception):
        for base in public.__mro__[1:]:
            if base not in (BaseException, object):
                yield f"{name}: is caught as {base.__name__}"
    else:
        yield from _signature_entries(name, _constructor_parameters(public))
        yield from _field_entries(name, public)
        yield from _member_entries(name, public)


def _constructor_parameters(cls):
    """The parameters of `cls(...)`, with the value of each default that a factory makes."""
    parameters = dict(inspect.signature(cls).parameters)
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    for field in fields:
        if field.init and field.default_factory is not dataclasses.MISSING:
            parameters[field.name] = parameters[field.name].replace(default=field.default_factory())
    return parameters.values()


def _signature_entries(name, parameters):
    for place, parameter in enumerate(parameters, start=1):
        part = f"parameter {parameter.name}"
        kind = parameter.kind.description
        if parameter.kind in _POSITIONAL:
            kind += f", in place {place}"
        yield f"{name}: {part}: {kind}"
        if parameter.default is not Parameter.empty:
            yield f"{name}: {part}: default {_default_text(parameter.default)}"
        elif parameter.kind not in _VARIADIC:
            yield requirement(name, part)


def _default_text(default):
    """Callers cannot tell one default callback from another, so its name does not count."""
    return "a function" if inspect.isfunction(default) else value_text(default)


def _field_entries(name, cls):
    if dataclasses.is_dataclass(cls):
        for field in dataclasses.fields(cls):
            yield f"{name}: dataclass field {field.name}"
    elif issubclass(cls, tuple):
        # Callers unpack a named tuple, so it cannot even gain a field.
        yield f"{name}: unpacks into {', '.join(cls._fields)}"


def _member_entries(name, cls):
    for member_name, member in sorted(_public_members(cls).items()):
        subject = f"{name}.{member_name}"
        if isinstance(member, property | functools.cached_property):
            yield f"{subject}: property"
        elif isinstance(member, classmethod | staticmethod):
            yield from object_entries(subject, getattr(cls, member_name))
            yield f"{subject}: called on the class"
        elif inspect.isfunction(member):
            _self, *parameters = inspect.signature(member).parameters.values()
            yield subject
            yield from _signature_entries(subject, parameters)


def _public_members(cls):
    """What the class defines or inherits, leaving out what Python's own classes give it."""
    members = {}
    for base in reversed(cls.__mro__):
        if base.__module__ not in ("builtins", "typing"):
            members |= vars(base)
    return {
        name: member
        for name, member in members.items()
        if not name.startswith("_") or name in _OPERATORS
    }
