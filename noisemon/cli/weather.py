"""`noisemon weather`: compare the noise with a record of wind or waves."""

from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli import options
from noisemon.cli.output import print_rows

ANALYSIS = "sources"
"""The command is offered only while the product has this analysis."""


def weather(
    path: Annotated[
        Path,
        typer.Argument(metavar="FILE.csv", help="Columns time, and wind_speed or wave_height."),
    ],
    folder: options.Folder = options.HERE,
    style: options.Formatted = options.Format.TABLE,
) -> None:
    """Correlate the daily strength of the noise sources with wind speed or wave height."""
    from noisemon.analyses.sources.weather import SOURCE_WEATHER, compare_with
    from noisemon.formats.weather import read_weather
    from noisemon.store.query import shown

    project = options.open_project(folder)
    correlations = compare_with(project, read_weather(path))
    print_rows(shown(SOURCE_WEATHER, correlations), SOURCE_WEATHER.shown, style)


def register(app: typer.Typer) -> None:
    """Add the command to the command line."""
    app.command(rich_help_panel="Results")(weather)
