import typer

from noisemon.cli.common import HERE, Folder, open_project
from noisemon.errors import NoisemonError


def check(folder: Folder = HERE) -> None:
    """Check the settings, metadata and servers, and forecast disk and memory."""
    from noisemon.analyses.registry import all_checks
    from noisemon.upkeep.check import CHECKS

    project, failures = open_project(folder), 0
    print("ok       settings are valid")
    for each in [*CHECKS, *all_checks()]:
        for level, text in each(project):
            print(f"{level:8} {text}")
            failures += level == "FAILED"
    if failures:
        raise NoisemonError(f"{failures} of the checks failed")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Set up")(check)
