"""`noisemon backup`."""

from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli.options import HERE, Folder, open_project


def backup(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="A new or empty folder.")],
    folder: Folder = HERE,
    archive: Annotated[
        bool, typer.Option(help="Include the records that noisemon archived.")
    ] = True,
) -> None:
    """Take a consistent copy of the project. The daemons may go on running."""
    from noisemon.upkeep.backup import back_up

    back_up(open_project(folder), out, archive)
    print(f"Copied the project to {out}.")


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Look after it")(backup)
