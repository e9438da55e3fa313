"""`noisemon status`."""

import typer

from noisemon.cli import options

ANALYSIS = "overview"


def status(folder: options.Folder = options.HERE) -> None:
    """Show the daemons, how far the data have come, and the alerts that are firing."""
    from noisemon.analyses.overview import status_lines

    lines = status_lines(options.open_project(folder))
    width = max(len(line.label) for line in lines)
    for line in lines:
        print(f"{line.label:{width}}  {line.text}")


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Results")(status)
