"""What the command line offers: commands, jobs, plots and kinds of alert."""

import re
from enum import Enum
from typing import Literal, get_args, get_origin

import typer.main

from noisemon.cli import build_app
from tests.support import noisemon
from tests.surface.entries import requirement, value_text

_BAD_INPUT = 2


def commands():
    """Every command, with its arguments and options."""
    return _command_entries("noisemon", typer.main.get_command(build_app()))


def _command_entries(name, command):
    yield name
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each.param_type_name == "option"]
    # Users know an argument by its place, and an option by its flags.
    for place, argument in enumerate(arguments, start=1):
        yield from _parameter_entries(name, f"argument {place}", argument)
    for option in sorted(options, key=lambda option: option.opts[0]):
        yield from _option_entries(name, option)
    for word, subcommand in sorted(getattr(command, "commands", {}).items()):
        yield from _command_entries(f"{name} {word}", subcommand)


def _option_entries(command_name, option):
    part = f"option {option.opts[0]}"
    yield from _parameter_entries(command_name, part, option)
    for flag in option.opts[1:]:
        yield f"{command_name}: {part}: also {flag}"
    for flag in option.secondary_opts:
        yield f"{command_name}: {part}: negated by {flag}"


def _parameter_entries(command_name, part, parameter):
    subject = f"{command_name}: {part}"
    value_type = parameter.type_descriptor.annotation
    yield f"{subject}: {_type_text(value_type)}"
    for choice in _choices(value_type):
        yield f"{subject}: choice {value_text(choice)}"
    if not parameter.type_descriptor.parameter_info.case_sensitive:
        yield f"{subject}: in any letter case"
    if parameter.min is not None:
        yield f"{subject}: at least {value_text(parameter.min)}"
    if parameter.max is not None:
        yield f"{subject}: at most {value_text(parameter.max)}"
    if parameter.required:
        yield requirement(command_name, part)
    else:
        yield f"{subject}: default {value_text(parameter.default)}"


def _is_enum(value_type):
    return isinstance(value_type, type) and issubclass(value_type, Enum)


def _type_text(value_type):
    if _is_enum(value_type) or get_origin(value_type) is Literal:
        return "one of the choices"
    if get_origin(value_type) is None:
        return value_type.__name__
    members = ", ".join(map(_type_text, get_args(value_type)))
    return f"{get_origin(value_type).__name__} of {members}"


def _choices(value_type):
    if _is_enum(value_type):
        return list(value_type)
    if get_origin(value_type) is Literal:
        return list(get_args(value_type))
    return [choice for member in get_args(value_type) for choice in _choices(member)]


def names_after(words, message):
    """The names that a refusal lists after `words`, sorted."""
    _, found, names = message.strip().partition(words)
    assert found, f"no list of names in {message!r}"
    return sorted(names.split(", "))


def jobs(project):
    """The jobs that `noisemon refresh` offers in place of an unknown one."""
    refusal = noisemon("refresh", "no-such-job", "-c", project, status=_BAD_INPUT)
    return [f"job {name}" for name in names_after("there are ", refusal.err)]


def alert_kinds(project):
    """The kinds that `noisemon alerts silence` offers in place of an unknown one."""
    options = ["--kind", "no-such-kind", "--hours", 1, "-c", project]
    refusal = noisemon("alerts", "silence", *options, status=_BAD_INPUT)
    return [f"alert {kind}" for kind in names_after("matches none of ", refusal.err)]


def plots():
    """The kinds that `noisemon plot` lists, with the options of each."""
    heading, *rows = noisemon("plot").out.splitlines()
    options_column = heading.index("options")
    for row in sorted(rows):
        kind = row.split()[0]
        yield f"plot {kind}"
        for option in re.findall(r"--[\w-]+", row[options_column:]):
            yield f"plot {kind}: option {option}"
