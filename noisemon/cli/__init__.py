"""The command line. A module with a `register(app)` function adds its commands.

Such modules import what they need inside their commands, which keeps `--help` quick. One that
names an `ANALYSIS` is offered only while the product has that analysis.
"""

import importlib
import pkgutil
import sqlite3
import sys
from enum import IntEnum
from typing import Annotated

import typer

from noisemon import __version__, analyses
from noisemon.cli.logs import set_up_logging
from noisemon.cli.options import export_app
from noisemon.errors import InputError, NoisemonError
from noisemon.tuning import tune_process

# A path that cannot be used is the user's to mend, like any other bad input.
_BAD_INPUT = (
    InputError,
    FileExistsError,
    FileNotFoundError,
    IsADirectoryError,
    NotADirectoryError,
    PermissionError,
)


class ExitStatus(IntEnum):
    """What a command that does not succeed exits with."""

    FAILED = 1
    BAD_INPUT = 2


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"noisemon {__version__}")
        raise typer.Exit


def _before_any_command(
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Log more.")] = False,
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Correlate a seismic network's noise as it arrives, and watch its stations with it."""
    set_up_logging(verbose)


def build_app() -> typer.Typer:
    """The application, with every command."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_before_any_command)
    export_app.registered_commands.clear()  # it may hold those of an earlier call
    for found in pkgutil.iter_modules(__path__, f"{__name__}."):
        module = importlib.import_module(found.name)
        if hasattr(module, "register") and analyses.offers(module):
            module.register(app)
    app.add_typer(export_app, name="export", rich_help_panel="Results")
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 on failure, and 2 on bad input."""
    tune_process()
    try:
        build_app()(arguments, prog_name="noisemon")
    except (NoisemonError, OSError, sqlite3.Error) as error:
        print(f"noisemon: {error}", file=sys.stderr)
        status = ExitStatus.BAD_INPUT if isinstance(error, _BAD_INPUT) else ExitStatus.FAILED
        sys.exit(int(status))
