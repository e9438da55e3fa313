"""`noisemon check`."""

import typer

from noisemon.cli.options import HERE, Folder, open_project
from noisemon.errors import NoisemonError


def check(folder: Folder = HERE) -> None:
    """Check the settings, metadata and servers, and forecast disk and memory."""
    from noisemon.analyses.analysis import Level
    from noisemon.analyses.registry import all_checks
    from noisemon.upkeep.check import CHECKS

    project = open_project(folder)
    failures = 0
    print("ok       settings are valid")
    for checked in [*CHECKS, *all_checks()]:
        for level, text in checked(project):
            print(f"{level:8} {text}")
            if level == Level.FAILED:
                failures += 1
    if failures:
        raise NoisemonError(f"{failures} of the checks failed")


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Set up")(check)
