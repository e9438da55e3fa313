"""The command line. A module with a `register(app)` function adds its commands.

Such modules import what they need inside their commands, which keeps `--help` quick.
"""

import importlib
import pkgutil
import sqlite3
import sys

import typer

from noisemon import __version__
from noisemon.cli.common import export_app, set_up_logging
from noisemon.errors import InputError, NoisemonError
from noisemon.tuning import tune_process


def _version(wanted: bool) -> None:
    if wanted:
        print(f"noisemon {__version__}")
        raise typer.Exit


def build_app() -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

    @app.callback()
    def noisemon(
        verbose: bool = typer.Option(False, "--verbose", "-v", help="Log more."),
        version: bool = typer.Option(
            False, "--version", callback=_version, is_eager=True, help="Print the version."
        ),
    ) -> None:
        """Correlate a seismic network's noise as it arrives, and watch its stations with it."""
        set_up_logging(verbose)

    export_app.registered_commands.clear()
    for found in pkgutil.iter_modules(__path__, f"{__name__}."):
        if register := getattr(importlib.import_module(found.name), "register", None):
            register(app)
    app.add_typer(export_app, name="export", rich_help_panel="Results")
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 on failure, and 2 on bad input."""
    tune_process()
    try:
        build_app()(arguments, prog_name="noisemon")
    except (NoisemonError, OSError, sqlite3.Error) as error:
        print(f"noisemon: {error}", file=sys.stderr)
        bad_path = FileNotFoundError | NotADirectoryError | IsADirectoryError | FileExistsError
        sys.exit(2 if isinstance(error, InputError | PermissionError | bad_path) else 1)
