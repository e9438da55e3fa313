"""`noisemon shear` and `noisemon export shear`."""

from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli.inversion_options import (
    FROM_THE_DATA,
    FileKind,
    FileWave,
    GridFile,
    OptionalGridFile,
    settings_from,
)
from noisemon.cli.options import (
    HERE,
    Folder,
    Format,
    Formatted,
    Kind,
    Wave,
    WorkerCount,
    export_app,
    open_project,
)
from noisemon.cli.output import print_rows, progress_bars

ANALYSIS = "shear"

SEDIMENT_VP_VS = 2.0
ROCK_VP_VS = 1.75
MAX_STEPS = 12_000
"""The defaults of the settings, repeated so that `--help` need not import the settings."""

MAX_LAT_DEG = 90
MAX_LON_DEG = 360
"""Longitude may be counted from -180 to 180, or through a whole turn."""


def shear(
    file: Annotated[Path, typer.Argument(metavar="CURVE.csv", show_default=False)],
    wave: FileWave = Wave.RAYLEIGH,
    kind: FileKind = Kind.PHASE,
    maps: Annotated[
        bool, typer.Option("--maps", help="The file is a table of maps: invert under each node.")
    ] = False,
    quick: Annotated[bool, typer.Option("--quick", help="Linearise; do not sample.")] = False,
    moho_km: Annotated[
        float | None, typer.Option(help="Search within 5 km of this.", show_default="18 to 60")
    ] = None,
    monotonic: Annotated[
        bool | None,
        typer.Option(help="Whether Vs must rise through the crust.", show_default=FROM_THE_DATA),
    ] = None,
    sediment_vp_vs: Annotated[
        float, typer.Option(help="Where Vs is under 2 km/s.")
    ] = SEDIMENT_VP_VS,
    rock_vp_vs: Annotated[float, typer.Option(help="Where Vs is over 3 km/s.")] = ROCK_VP_VS,
    max_steps: Annotated[int, typer.Option(help="The longest that a chain runs.")] = MAX_STEPS,
    lat: Annotated[
        float | None, typer.Option(min=-MAX_LAT_DEG, max=MAX_LAT_DEG, help="Labels the rows.")
    ] = None,
    lon: Annotated[
        float | None, typer.Option(min=-MAX_LON_DEG, max=MAX_LON_DEG, help="Labels the rows.")
    ] = None,
    summarise: Annotated[
        bool, typer.Option("--summary", help="Print the fit and convergence, not the profile.")
    ] = False,
    workers: WorkerCount = None,
    out: OptionalGridFile = None,
    style: Formatted = Format.TABLE,
) -> None:
    """Invert a dispersion curve for shear velocity with depth.

    The columns are period_s, velocity_km_s and, if known, sigma_km_s; otherwise that is 1%.
    """
    from noisemon.analyses.shear import files
    from noisemon.analyses.shear.exports import write_model
    from noisemon.analyses.shear.tables import SHEAR, SHEAR_NODES
    from noisemon.formats.grids import check_name
    from noisemon.settings.shear import ShearSettings
    from noisemon.store.query import shown

    settings = settings_from(
        ShearSettings,
        moho_km=moho_km,
        monotonic=monotonic,
        max_steps=max_steps,
        sediment_vp_vs=sediment_vp_vs,
        rock_vp_vs=rock_vp_vs,
    )
    if out:
        check_name(out)
    if maps:
        curves = files.read_nodes(file, wave.value, kind.value, settings)
    else:
        curves = files.read_one_node(file, wave.value, kind.value, lat, lon)
    tasks = files.plan_inversions(curves, settings)
    with progress_bars() as progress:
        points, summaries = files.invert(tasks, quick, workers, progress)
    files.log_outcome(summaries)
    if out:
        write_model(out, points)
    if summarise:
        print_rows(shown(SHEAR_NODES, summaries), SHEAR_NODES.shown, style)
    elif out:
        print(f"Wrote {len(points)} rows to {out}.")
    else:
        print_rows(shown(SHEAR, points), SHEAR.shown, style)


def export_shear(out: GridFile, folder: Folder = HERE) -> None:
    """Write the shear-velocity model as CSV or netCDF."""
    from noisemon.analyses.shear.exports import export_model
    from noisemon.formats.grids import check_name

    check_name(out)
    count = export_model(open_project(folder), out)
    print(f"Wrote {count} profiles to {out}.")


def register(app: typer.Typer) -> None:
    """Add the commands."""
    app.command(rich_help_panel="Files")(shear)
    export_app.command("shear")(export_shear)
