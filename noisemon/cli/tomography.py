"""`noisemon tomography`, `noisemon export maps` and `noisemon export paths`."""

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
    export_app,
    open_project,
)
from noisemon.cli.output import print_rows

ANALYSIS = "maps"

FINITE_FREQUENCY_S = 50
"""The default of the setting, repeated so that `--help` need not import the settings."""

At = Annotated[str | None, typer.Option(metavar="TIME", help="The version in force at this time.")]


def tomography(
    file: Annotated[Path, typer.Argument(metavar="PATHS.csv", show_default=False)],
    period: Annotated[
        float | None, typer.Option(metavar="T", help="One period, in s.", show_default="all")
    ] = None,
    cell_deg: Annotated[
        float | None, typer.Option(metavar="D", help="The cell size.", show_default=FROM_THE_DATA)
    ] = None,
    smoothing_km: Annotated[
        float | None, typer.Option(help="Smooth away what is smaller.", show_default=FROM_THE_DATA)
    ] = None,
    smoothing_weight: Annotated[
        float | None,
        typer.Option(help="1 fits closely; 100 is smooth.", show_default=FROM_THE_DATA),
    ] = None,
    min_cell_paths: Annotated[int, typer.Option(help="Mask cells that fewer paths cross.")] = 1,
    finite_frequency_s: Annotated[
        float, typer.Option(help="Kernels beyond this period.")
    ] = FINITE_FREQUENCY_S,
    wave: FileWave = Wave.RAYLEIGH,
    kind: FileKind = Kind.PHASE,
    summarise: Annotated[
        bool, typer.Option("--summary", help="Print each map's fit and tests, not its cells.")
    ] = False,
    out: OptionalGridFile = None,
    style: Formatted = Format.TABLE,
) -> None:
    """Invert the velocities of paths for maps.

    The columns are lat_a, lon_a, lat_b, lon_b, period_s, velocity_km_s and, if known, sigma_km_s.
    """
    from noisemon.analyses.maps.exports import write_cells
    from noisemon.analyses.maps.files import SUMMARY_COLUMNS, make_maps, read_inputs
    from noisemon.analyses.maps.tables import MAP_VERSIONS, MAPS
    from noisemon.formats.grids import check_name
    from noisemon.settings.tomography import TomographySettings
    from noisemon.store.query import shown

    settings = settings_from(
        TomographySettings,
        cell_deg=cell_deg,
        smoothing_km=smoothing_km,
        smoothing_weight=smoothing_weight,
        min_cell_paths=min_cell_paths,
        finite_frequency_s=finite_frequency_s,
    )
    if out:
        check_name(out)
    inputs = read_inputs(file, wave.value, kind.value, period)
    cells, summaries = make_maps(inputs, settings, quiet=summarise)
    if out:
        write_cells(out, cells)
    if summarise:
        print_rows(shown(MAP_VERSIONS, summaries), SUMMARY_COLUMNS, style)
    elif out:
        print(f"Wrote {len(cells)} cells to {out}.")
    else:
        print_rows(shown(MAPS, cells), MAPS.shown, style)


def maps(out: GridFile, folder: Folder = HERE, at: At = None) -> None:
    """Write the velocity maps as CSV or netCDF."""
    from noisemon.analyses.maps.exports import export_maps
    from noisemon.formats.grids import check_name

    check_name(out)
    count = export_maps(open_project(folder), out, at)
    print(f"Wrote {count} maps to {out}.")


def paths(
    out: Annotated[Path, typer.Option(metavar="FILE", help="A CSV file.")],
    folder: Folder = HERE,
    at: At = None,
) -> None:
    """Write the paths that the maps were made from, as `noisemon tomography` reads them."""
    from noisemon.analyses.maps.exports import export_paths

    count = export_paths(open_project(folder), out, at)
    print(f"Wrote {count} paths to {out}.")


def register(app: typer.Typer) -> None:
    """Add the commands."""
    app.command(rich_help_panel="Files")(tomography)
    export_app.command()(maps)
    export_app.command()(paths)
