import logging
from math import isclose
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from noisemon.cli import common
from noisemon.cli.common import Kind, Wave
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.times import LATEST, parse_time

if TYPE_CHECKING:
    from noisemon.analyses.maps.tables import Version
    from noisemon.formats.paths import MapKey
    from noisemon.settings.section import Section

log = logging.getLogger(__name__)
S = TypeVar("S", bound="Section")


WaveName = Annotated[Wave, typer.Option(case_sensitive=False, help="What the file measures.")]
KindName = Annotated[Kind, typer.Option(case_sensitive=False, help="What the file measures.")]
MaybeOut = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a .csv or a .nc (netCDF) file instead.")
]
Out = Annotated[Path, typer.Option(metavar="FILE", help="A .csv or a .nc (netCDF) file.")]
At = Annotated[str | None, typer.Option(metavar="TIME", help="The version in force at this time.")]
_AUTOMATIC = "from the data"


def settings_from(section: type[S], **options: Any) -> S:
    """A section of settings from the options that were given, with errors that name the option."""
    from pydantic import ValidationError

    try:
        return section(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        option = str(first["loc"][0]).replace("_", "-")
        raise InputError(f"--{option} {first['input']}: {first['msg'].lower()}") from None


def tomography(
    file: Annotated[Path, typer.Argument(metavar="PATHS.csv", show_default=False)],
    period: Annotated[
        float | None, typer.Option(metavar="T", help="One period, in s.", show_default="all")
    ] = None,
    cell_deg: Annotated[
        float | None, typer.Option(metavar="D", help="The cell size.", show_default=_AUTOMATIC)
    ] = None,
    smoothing_km: Annotated[
        float | None, typer.Option(help="Smooth away what is smaller.", show_default=_AUTOMATIC)
    ] = None,
    smoothing_weight: Annotated[
        float | None, typer.Option(help="1 fits closely; 100 is smooth.", show_default=_AUTOMATIC)
    ] = None,
    min_cell_paths: Annotated[int, typer.Option(help="Mask cells that fewer paths cross.")] = 1,
    finite_frequency_s: Annotated[float, typer.Option(help="Kernels beyond this period.")] = 50,
    wave: WaveName = Wave.RAYLEIGH,
    kind: KindName = Kind.PHASE,
    summarise: Annotated[
        bool, typer.Option("--summary", help="Print each map's fit and tests, not its cells.")
    ] = False,
    out: MaybeOut = None,
    style: common.Formatted = common.Format.TABLE,
) -> None:
    """Invert the velocities of paths for maps.

    The columns are lat_a, lon_a, lat_b, lon_b, period_s, velocity_km_s and, if known, sigma_km_s.
    """
    from noisemon.analyses.maps.tables import MAP_VERSIONS, MAPS, map_rows, summary
    from noisemon.analyses.maps.update import make_map, plan_maps
    from noisemon.formats.grids import check_name, write_maps
    from noisemon.formats.paths import read_paths
    from noisemon.settings.tomography import TomographySettings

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
    inputs = read_paths(file, wave.value, kind.value)
    wanted = {
        k: v
        for k, v in inputs.items()
        if period is None or isclose(k.period_s, period, rel_tol=1e-4)
    }
    if not wanted:
        periods = ", ".join(f"{each:g}" for each in sorted({key.period_s for key in inputs})[:40])
        raise InputError(f"{file} has no paths at {period:g} s; its periods are {periods}")
    rows, summaries = [], []
    for task in plan_maps(wanted, settings):
        found = make_map(task)
        summaries.append(summary(task.key, task.inputs.shape[1], found))
        rows += [] if isinstance(found, str) else map_rows(task.key, found)
        if not summarise and (len(wanted) > 1 or rows):
            _tell(task.key, summaries[-1])
    if not rows:
        best = max(summaries, key=lambda row: row["paths"])
        raise NotEnoughDataError(f"no map at {best['period_s']:g} s: {best['reason']}")
    if out:
        write_maps(out, rows, MAPS.shown)
    if summarise:
        shown = [name for name in MAP_VERSIONS.shown if name not in ("time", "inputs")]
        common.print_rows(summaries, shown, style)
    elif out:
        print(f"Wrote {len(rows)} cells to {out}.")
    else:
        common.print_rows(rows, MAPS.shown, style)


def _tell(key: "MapKey", row: dict[str, Any]) -> None:
    if "reason" in row:
        log.warning("no map of %s: %s", key, row["reason"])
        return
    text = (
        "{paths} paths, {outliers} left out; {cells} cells of {cell_deg:g} degrees, resolved to "
        "{resolution_km:.3g} km; variance explained {variance_explained:.0%}, held out "
        "{held_out_explained:.0%}"
    )
    log.info("%s: %s", key, text.format(**row).replace("nan%", "unknown"))


def _versions(folder: Path, at: str | None) -> "dict[MapKey, Version]":
    from noisemon.analyses.maps.tables import load_version, versions_at

    db = common.open_project(folder).results.db
    rows = versions_at(db, parse_time(at) if at else LATEST)
    found = {k: load_version(db, k, row["time"]) for k, row in rows.items() if not row["reason"]}
    if not found:
        when = f"kept from {at} or before" if at else "yet; `noisemon show jobs` says why"
        raise NotEnoughDataError(f"there are no maps {when}")
    return found


def maps(out: Out, folder: common.Folder = common.HERE, at: At = None) -> None:
    """Write the velocity maps as CSV or netCDF."""
    from noisemon.analyses.maps.tables import MAPS, map_rows
    from noisemon.formats.grids import check_name, write_maps

    check_name(out)
    versions = _versions(folder, at)
    write_maps(out, [row for k, v in versions.items() for row in map_rows(k, v.map)], MAPS.shown)
    print(f"Wrote {len(versions)} maps to {out}.")


def paths(
    out: Annotated[Path, typer.Option(metavar="FILE", help="A CSV file.")],
    folder: common.Folder = common.HERE,
    at: At = None,
) -> None:
    """Write the paths that the maps were made from, as `noisemon tomography` reads them."""
    from noisemon.formats.output import write_csv

    columns = ["wave", "kind", "period_s", "lat_a", "lon_a", "lat_b", "lon_b"]
    columns += ["velocity_km_s", "sigma_km_s", "predicted_km_s", "used"]
    rows = [
        dict(zip(columns, (*key, *values), strict=True))
        for key, each in _versions(folder, at).items()
        for values in zip(*each.inputs, each.map.predicted_km_s, each.map.used, strict=True)
    ]
    with out.open("w", newline="") as file:
        write_csv(rows, columns, file)
    print(f"Wrote {len(rows)} paths to {out}.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Files")(tomography)
    common.export_app.command()(maps)
    common.export_app.command()(paths)
