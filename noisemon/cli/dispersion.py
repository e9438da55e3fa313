import math
from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli import common
from noisemon.cli.common import Kind, Wave
from noisemon.errors import InputError, NoisemonError


def dispersion(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE.sac...", help="Two-sided or folded correlations.")
    ],
    wave: Annotated[
        Wave | None,
        typer.Option(case_sensitive=False, help="By default love for TT files, else rayleigh."),
    ] = None,
    periods: Annotated[
        str | None, typer.Option(metavar="8,12,16", help="In s. By default, all that fit.")
    ] = None,
    reference: Annotated[
        Path | None, typer.Option(metavar="CURVE.csv", help="Phase velocities that fix the cycle.")
    ] = None,
    velocities: Annotated[
        str | None, typer.Option(metavar="1.5,5", help="The group velocities to search, in km/s.")
    ] = None,
    min_snr: Annotated[float | None, typer.Option(min=2, help="The least SNR.")] = None,
    min_wavelengths: Annotated[
        float | None, typer.Option(min=0, help="The shortest path for FTAN.")
    ] = None,
    initial_phase: Annotated[
        float, typer.Option(min=-3.1416, max=3.1416, help="Lin's initial phase, in radians.")
    ] = 0.0,
    separately: Annotated[
        bool, typer.Option("--separately", help="Do not treat the files as one network.")
    ] = False,
    style: common.Formatted = common.Format.TABLE,
) -> None:
    """Measure group and phase velocities on correlations in SAC files."""
    from noisemon.analyses.dispersion.files import FILE_COLUMNS, Request, measure_files
    from noisemon.formats.curves import read_curve
    from noisemon.science.dispersion.selection import Criteria

    limits = _numbers("--velocities", velocities)
    if limits and not (len(limits) == 2 and limits[0] < limits[1] <= 15):
        raise InputError(f"--velocities {velocities}: give the slowest and the fastest, in km/s")
    given = {"min_snr": min_snr, "min_wavelengths": min_wavelengths}
    chosen = {name: value for name, value in given.items() if value is not None}
    request = Request(
        wave,
        _numbers("--periods", periods),
        read_curve(reference) if reference else None,
        (limits[0], limits[1]) if limits else None,
        Criteria(initial_phase_rad=initial_phase, **chosen),
        together=not separately,
    )
    common.print_rows(measure_files(files, request), FILE_COLUMNS, style)


def _numbers(option: str, text: str | None) -> list[float]:
    if text is None:
        return []
    try:
        numbers = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        numbers = []
    if not numbers or not all(0 < number < math.inf for number in numbers):
        raise InputError(f"{option} {text}: give positive numbers, separated by commas")
    return numbers


def export(
    out: Annotated[Path, typer.Option(metavar="PATHS.csv", help="The file to write.")],
    folder: common.Folder = common.HERE,
    wave: Annotated[Wave, typer.Option(case_sensitive=False)] = Wave.RAYLEIGH,
    kind: Annotated[Kind, typer.Option(case_sensitive=False)] = Kind.PHASE,
) -> None:
    """Write each path's best accepted velocities, as `noisemon tomography` reads them."""
    from noisemon.analyses.dispersion import accepted_paths
    from noisemon.formats.output import write_csv

    paths = accepted_paths(common.open_project(folder), wave.value, kind.value)
    if not len(paths):
        raise NoisemonError(
            f"no {wave} {kind} velocity is accepted yet; `noisemon show dispersion` gives reasons"
        )
    columns = ["lat_a", "lon_a", "lat_b", "lon_b", "period_s", "velocity_km_s", "sigma_km_s"]
    columns += ["station_a", "station_b"]
    values = zip(*(getattr(paths, name).tolist() for name in columns), strict=True)
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("w", encoding="utf-8", newline="") as file:
        write_csv((dict(zip(columns, row, strict=True)) for row in values), columns, file)
    print(f"Wrote {len(paths)} {wave} {kind} velocities to {out}.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Files")(dispersion)
    common.export_app.command("dispersion")(export)
