"""`noisemon token`."""

import typer

from noisemon.cli.options import HERE, Folder, open_project


def token(folder: Folder = HERE) -> None:
    """Print the token that the dashboard and the API ask for."""
    from noisemon.web.access import project_token

    print(project_token(open_project(folder)))


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Run")(token)
