"""Maps from a file of paths, without a project."""

import logging
from collections.abc import Mapping
from math import isclose
from pathlib import Path
from typing import NamedTuple

from noisemon.analyses.maps.rows import cell_rows, describe_share, summarise
from noisemon.analyses.maps.tables import MAP_VERSIONS, MapCell, MapSummary
from noisemon.analyses.maps.tasks import make_map, plan_maps
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.formats.paths import MapKey, read_paths
from noisemon.science.arrays import Array
from noisemon.settings.tomography import TomographySettings
from noisemon.times import EARLIEST

log = logging.getLogger(__name__)

SUMMARY_COLUMNS = [name for name in MAP_VERSIONS.shown if name not in ("time", "inputs")]
"""A file's maps have no versions, so the columns that tell versions apart are left out."""

PERIOD_TOLERANCE = 1e-4
"""A period is the one asked for if it is within this share, so five digits of it are enough."""

MAX_LISTED_PERIODS = 40
"""Keeps the message about a missing period to a few lines."""


class FileMaps(NamedTuple):
    """The cells of all the maps, and a summary for each set of paths, be it mapped or not."""

    cells: list[MapCell]
    summaries: list[MapSummary]


def read_inputs(file: Path, wave: str, kind: str, period_s: float | None) -> dict[MapKey, Array]:
    """The file's paths for each map, at the one period or at all."""
    inputs = read_paths(file, wave, kind)
    if period_s is None:
        return inputs
    wanted = [key for key in inputs if isclose(key.period_s, period_s, rel_tol=PERIOD_TOLERANCE)]
    if not wanted:
        periods_s = sorted({key.period_s for key in inputs})[:MAX_LISTED_PERIODS]
        listed = ", ".join(f"{each:g}" for each in periods_s)
        raise InputError(f"{file} has no paths at {period_s:g} s; its periods are {listed}")
    return {key: inputs[key] for key in wanted}


def make_maps(
    inputs: Mapping[MapKey, Array], settings: TomographySettings, quiet: bool = False
) -> FileMaps:
    """Unless `quiet`, each map's fit is logged as it comes. Raises if there is no map at all."""
    made = FileMaps(cells=[], summaries=[])
    for task in plan_maps(inputs, settings):
        found = make_map(task)
        summary = summarise(task.key, EARLIEST, task.path_count, found)
        made.summaries.append(summary)
        if not isinstance(found, str):
            made.cells.extend(cell_rows(task.key, found))
        # If the only map fails, the error below says why.
        if not quiet and (len(inputs) > 1 or made.cells):
            _log_fit(summary)
    if not made.cells:
        best = max(made.summaries, key=lambda summary: summary.paths)
        raise NotEnoughDataError(f"no map at {best.period_s:g} s: {best.reason}")
    return made


def _log_fit(summary: MapSummary) -> None:
    if not summary.has_map:
        log.warning("no map of %s: %s", summary.key, summary.reason)
        return
    fit = (
        f"{summary.paths} paths, {summary.outliers} left out; "
        f"{summary.cells} cells of {summary.cell_deg:g} degrees, "
        f"resolved to {summary.resolution_km:.3g} km; "
        f"variance explained {describe_share(summary.variance_explained)}, "
        f"held out {describe_share(summary.held_out_explained)}"
    )
    log.info("%s: %s", summary.key, fit)
