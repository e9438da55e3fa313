"""`noisemon dispersion` and `noisemon export dispersion`."""

import math
from pathlib import Path
from typing import Annotated

import typer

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
from noisemon.errors import InputError

ANALYSIS = "dispersion"

LEAST_MIN_SNR = 2
HALF_CYCLE_RAD = 3.1416
"""The limits of the settings, repeated so that `--help` need not import the settings."""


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
    min_snr: Annotated[float | None, typer.Option(min=LEAST_MIN_SNR, help="The least SNR.")] = None,
    min_wavelengths: Annotated[
        float | None, typer.Option(min=0, help="The shortest path for FTAN.")
    ] = None,
    initial_phase: Annotated[
        float,
        typer.Option(
            min=-HALF_CYCLE_RAD, max=HALF_CYCLE_RAD, help="Lin's initial phase, in radians."
        ),
    ] = 0.0,
    separately: Annotated[
        bool, typer.Option("--separately", help="Do not treat the files as one network.")
    ] = False,
    style: Formatted = Format.TABLE,
) -> None:
    """Measure group and phase velocities on correlations in SAC files."""
    from noisemon.analyses.dispersion.files import FILE_COLUMNS, Request, measure_files
    from noisemon.formats.curves import read_curve
    from noisemon.science.dispersion.selection import Criteria

    options = {"min_snr": min_snr, "min_wavelengths": min_wavelengths}
    given = {name: value for name, value in options.items() if value is not None}
    request = Request(
        wave=wave,
        velocity_limits_km_s=_velocity_limits_km_s(velocities),
        periods_s=_positive_numbers("--periods", periods),
        reference=read_curve(reference) if reference else None,
        criteria=Criteria(initial_phase_rad=initial_phase, **given),
        together=not separately,
    )
    print_rows(measure_files(files, request), FILE_COLUMNS, style)


def _velocity_limits_km_s(text: str | None) -> tuple[float, float] | None:
    from noisemon.formats.paths import MAX_VELOCITY_KM_S

    match _positive_numbers("--velocities", text):
        case []:
            return None
        case [slowest_km_s, fastest_km_s] if slowest_km_s < fastest_km_s <= MAX_VELOCITY_KM_S:
            return slowest_km_s, fastest_km_s
        case _:
            raise InputError(f"--velocities {text}: give the slowest and the fastest, in km/s")


def _positive_numbers(option: str, text: str | None) -> list[float]:
    """The numbers between commas or spaces; none if the option is not given."""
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
    folder: Folder = HERE,
    wave: Annotated[Wave, typer.Option(case_sensitive=False)] = Wave.RAYLEIGH,
    kind: Annotated[Kind, typer.Option(case_sensitive=False)] = Kind.PHASE,
) -> None:
    """Write each path's best accepted velocities, as `noisemon tomography` reads them."""
    from noisemon.analyses.dispersion.accepted import export_paths

    count = export_paths(open_project(folder), out, wave.value, kind.value)
    print(f"Wrote {count} {wave} {kind} velocities to {out}.")


def register(app: typer.Typer) -> None:
    """Add the commands."""
    app.command(rich_help_panel="Files")(dispersion)
    export_app.command("dispersion")(export)
