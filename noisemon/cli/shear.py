import logging
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from noisemon.cli import common
from noisemon.cli.common import Kind, Wave
from noisemon.cli.tomography import KindName, MaybeOut, Out, WaveName, settings_from
from noisemon.errors import InputError, NotEnoughDataError

if TYPE_CHECKING:
    from noisemon.analyses.shear.nodes import NodeResult, NodeTask

log = logging.getLogger(__name__)


def shear(
    file: Annotated[Path, typer.Argument(metavar="CURVE.csv", show_default=False)],
    wave: WaveName = Wave.RAYLEIGH,
    kind: KindName = Kind.PHASE,
    maps: Annotated[
        bool, typer.Option("--maps", help="The file is a table of maps: invert under each node.")
    ] = False,
    quick: Annotated[bool, typer.Option("--quick", help="Linearise; do not sample.")] = False,
    moho_km: Annotated[
        float | None, typer.Option(help="Search within 5 km of this.", show_default="18 to 60")
    ] = None,
    monotonic: Annotated[
        bool | None,
        typer.Option(help="Whether Vs must rise through the crust.", show_default="from the data"),
    ] = None,
    sediment_vp_vs: Annotated[float, typer.Option(help="Where Vs is under 2 km/s.")] = 2.0,
    rock_vp_vs: Annotated[float, typer.Option(help="Where Vs is over 3 km/s.")] = 1.75,
    max_steps: Annotated[int, typer.Option(help="The longest that a chain runs.")] = 12_000,
    lat: Annotated[float | None, typer.Option(min=-90, max=90, help="Labels the rows.")] = None,
    lon: Annotated[float | None, typer.Option(min=-360, max=360, help="Labels the rows.")] = None,
    summarise: Annotated[
        bool, typer.Option("--summary", help="Print the fit and convergence, not the profile.")
    ] = False,
    workers: common.WorkerCount = None,
    out: MaybeOut = None,
    style: common.Formatted = common.Format.TABLE,
) -> None:
    """Invert a dispersion curve for shear velocity with depth.

    The columns are period_s, velocity_km_s and, if known, sigma_km_s; otherwise that is 1%.
    """
    import numpy as np

    from noisemon.analyses.shear import nodes
    from noisemon.analyses.shear.tables import SHEAR, SHEAR_NODES, node_row, profile_rows
    from noisemon.formats.curves import read_curve
    from noisemon.formats.grids import check_name, write_shear
    from noisemon.formats.paths import read_maps
    from noisemon.settings.shear import ShearSettings

    ratios = {"sediment_vp_vs": sediment_vp_vs, "rock_vp_vs": rock_vp_vs}
    settings = settings_from(
        ShearSettings, moho_km=moho_km, monotonic=monotonic, max_steps=max_steps, **ratios
    )
    if out:
        check_name(out)
    curves: dict[Any, Any]
    if maps:
        curves = nodes.local_curves(read_maps(file, wave.value, kind.value), settings)
    else:
        curve = read_curve(file)
        index = np.full(len(curve.period_s), nodes.CURVE_TYPES.index((wave.value, kind.value)))
        curves = {
            (lat, lon): np.array([index, curve.period_s, curve.velocity_km_s, curve.sigma_km_s])
        }
    if not nodes.has_disba():
        raise InputError(nodes.NEEDS_DISBA)
    step_km = nodes.common_step_km(curves)
    tasks = [nodes.NodeTask(place, each, settings, step_km) for place, each in curves.items()]
    results = _invert(tasks, quick, workers)
    rows, summaries = [], [node_row(result) for result in results]
    for result in results:
        if result.found and not isinstance(result.found, str):
            rows += profile_rows(result.task.place, result.found)
    if not rows:
        raise NotEnoughDataError(summaries[0]["reason"])
    _tell(summaries)
    if out:
        write_shear(out, rows, SHEAR.shown)
    if summarise:
        common.print_rows(summaries, SHEAR_NODES.shown, style)
    elif out:
        print(f"Wrote {len(rows)} rows to {out}.")
    else:
        common.print_rows(rows, SHEAR.shown, style)


def _invert(tasks: "list[NodeTask]", quick: bool, workers: int | None) -> "list[NodeResult]":
    from dataclasses import replace

    from noisemon.analyses.shear import nodes
    from noisemon.schedule.workers import available_cores, open_workers

    invert, results = nodes.linearise_node if quick else nodes.sample_node, []
    tasks = [replace(task, rounds=task.settings.max_steps) for task in tasks]
    count = min(workers or available_cores(), len(tasks))
    with common.progress_bars() as progress, open_workers(count) as pool:
        progress("Inverting", 0, len(tasks))
        for result in pool.map(invert, tasks):
            results.append(result)
            progress("Inverting", len(results), len(tasks))
    return results


def _tell(summaries: list[dict[str, Any]]) -> None:
    solved = [row for row in summaries if not row.get("reason")]
    if len(summaries) == 1:
        text = "misfit {misfit:.2g}; {name} at {interface_km:.3g} +/- {interface_sigma_km:.2g} km"
        if solved[0]["steps"]:
            text += "; {steps} steps, R-hat {r_hat:.2f}, {effective_samples:.0f} effective samples"
        log.info(text.format(**solved[0], name="Moho" if solved[0]["has_moho"] else "interface"))
    for count, trouble in (
        (len(summaries) - len(solved), "no profile"),
        (sum(row["converged"] is False for row in solved), "not converged; raise --max-steps"),
        (sum(row["misfit"] > 4 for row in solved), "no model fits; check --wave and --kind"),
    ):
        if count:
            log.warning("%s%s", f"at {count} nodes: " * (len(summaries) > 1), trouble)


def export_shear(out: Out, folder: common.Folder = common.HERE) -> None:
    """Write the shear-velocity model as CSV or netCDF."""
    from noisemon.analyses.shear.tables import SHEAR
    from noisemon.formats.grids import check_name, write_shear
    from noisemon.store.query import select

    check_name(out)
    if not (rows := select(common.open_project(folder), SHEAR)):
        raise NotEnoughDataError("there is no shear model yet; `noisemon show jobs` says why")
    write_shear(out, rows, SHEAR.shown)
    print(f"Wrote {len({(row['lat'], row['lon']) for row in rows})} profiles to {out}.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Files")(shear)
    common.export_app.command("shear")(export_shear)
