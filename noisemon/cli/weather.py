from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli import common


def weather(
    path: Annotated[
        Path,
        typer.Argument(metavar="FILE.csv", help="Columns time, and wind_speed or wave_height."),
    ],
    folder: common.Folder = common.HERE,
    style: common.Formatted = common.Format.TABLE,
) -> None:
    """Correlate the daily strength of the noise sources with wind speed or wave height."""
    from noisemon.analyses.sources.weather import SOURCE_WEATHER, compare_with

    common.print_rows(compare_with(common.open_project(folder), path), SOURCE_WEATHER.shown, style)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Results")(weather)
