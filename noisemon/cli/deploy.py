"""`noisemon deploy`."""

from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli.options import open_project


def deploy(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write the files.")],
    folder: Annotated[
        Path | None,
        typer.Option(
            "--config", "-c", metavar="DIR", help="The project, if not /var/lib/noisemon."
        ),
    ] = None,
    user: Annotated[str, typer.Option(help="The account that runs the daemons.")] = "noisemon",
    force: Annotated[bool, typer.Option("--force", help="Replace files that differ.")] = False,
) -> None:
    """Write the systemd units, and the files for Prometheus, Alertmanager and Grafana."""
    from noisemon.upkeep.deployment import write_deployment

    written = write_deployment(out, open_project(folder) if folder else None, user, force)
    print("\n".join(map(str, written)))


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Run")(deploy)
