"""Shear velocity from a file of one curve or of maps, without a project."""

import logging
from collections.abc import Mapping, Sequence
from math import nan
from pathlib import Path
from typing import NamedTuple

import numpy as np

from noisemon.analyses.shear.curves import (
    CURVE_TYPES,
    NodeCurves,
    Place,
    common_step_km,
    local_curves,
)
from noisemon.analyses.shear.nodes import (
    NEEDS_DISBA,
    NodeTask,
    has_disba,
    linearise_node,
    sample_node,
)
from noisemon.analyses.shear.rows import model_points, summarise
from noisemon.analyses.shear.tables import ModelPoint, NodeSummary
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.formats.curves import read_curve
from noisemon.formats.paths import read_maps
from noisemon.schedule.progress import Progress
from noisemon.schedule.workers import available_cores, open_workers
from noisemon.settings.shear import ShearSettings

log = logging.getLogger(__name__)

NO_FIT_MISFIT = 4
"""A best model that misses its curve by two sigma rms suggests that the curve is mislabelled."""


class FileModel(NamedTuple):
    """The points of all the profiles, and a summary for each node, with a profile or without."""

    points: list[ModelPoint]
    summaries: list[NodeSummary]


def read_nodes(
    file: Path, wave: str, kind: str, settings: ShearSettings
) -> dict[Place, NodeCurves]:
    """The curves under each node of a table of maps."""
    return local_curves(read_maps(file, wave, kind), settings)


def read_one_node(
    file: Path, wave: str, kind: str, lat: float | None, lon: float | None
) -> dict[Place, NodeCurves]:
    """A file of one curve, as a node whose place may be unknown."""
    curve = read_curve(file)
    curve_type = np.full(len(curve.period_s), CURVE_TYPES.index((wave, kind)))
    place = Place(nan if lat is None else lat, nan if lon is None else lon)
    return {place: NodeCurves(curve_type, curve.period_s, curve.velocity_km_s, curve.sigma_km_s)}


def plan_inversions(nodes: Mapping[Place, NodeCurves], settings: ShearSettings) -> list[NodeTask]:
    """A task for each node, all with the same depths."""
    if not has_disba():
        raise InputError(NEEDS_DISBA)
    step_km = common_step_km(nodes.values())
    # There is nowhere to save paused chains. A round is many steps, so these are rounds enough.
    rounds = settings.max_steps
    return [
        NodeTask(place, curves, settings, step_km, rounds=rounds) for place, curves in nodes.items()
    ]


def invert(
    tasks: Sequence[NodeTask], quick: bool, workers: int | None, progress: Progress
) -> FileModel:
    """Sample each node, or linearise it if `quick`. Raises if none gets a profile."""
    model = FileModel(points=[], summaries=[])
    with open_workers(min(workers or available_cores(), len(tasks))) as pool:
        progress("Inverting", 0, len(tasks))
        for result in pool.map(linearise_node if quick else sample_node, tasks):
            model.points.extend(model_points(result))
            model.summaries.append(summarise(result))
            progress("Inverting", len(model.summaries), len(tasks))
    if not model.points:
        raise NotEnoughDataError(model.summaries[0].reason)
    return model


def log_outcome(summaries: Sequence[NodeSummary]) -> None:
    """Give a single node's fit, and warn of each kind of trouble that any node had."""
    if len(summaries) == 1:
        log.info(_describe_fit(summaries[0]))
    misfits = [summary.misfit for summary in summaries if summary.misfit is not None]
    troubles = {
        "no profile": sum(summary.reason is not None for summary in summaries),
        "not converged; raise --max-steps": sum(each.converged is False for each in summaries),
        "no model fits; check --wave and --kind": sum(each > NO_FIT_MISFIT for each in misfits),
    }
    for trouble, count in troubles.items():
        if count:
            where = f"at {count} nodes: " if len(summaries) > 1 else ""
            log.warning("%s%s", where, trouble)


def _describe_fit(summary: NodeSummary) -> str:
    interface = "Moho" if summary.has_moho else "interface"
    depth = f"{summary.interface_km:.3g} +/- {summary.interface_sigma_km:.2g} km"
    fit = f"misfit {summary.misfit:.2g}; {interface} at {depth}"
    if not summary.steps:
        return fit
    convergence = f"R-hat {summary.r_hat:.2f}, {summary.effective_samples:.0f} effective samples"
    return f"{fit}; {summary.steps} steps, {convergence}"
