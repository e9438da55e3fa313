"""Redo the maps whose paths or settings have changed."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from noisemon.analyses.dispersion import accepted_paths
from noisemon.analyses.maps.tables import save_version, thin_versions, versions_at
from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import MapKey
from noisemon.schedule.workers import open_workers
from noisemon.science.arrays import Array
from noisemon.settings.tomography import TomographySettings
from noisemon.store.project import Project
from noisemon.store.records import digest

if TYPE_CHECKING:
    from noisemon.science.tomography import VelocityMap

_PATHS_WORTH_A_POOL = 20_000


@dataclass(frozen=True)
class MapTask:
    """`inputs` is (6, paths), with the columns of `Paths`."""

    key: MapKey
    inputs: Array
    settings: TomographySettings

    @property
    def digest(self) -> str:
        return digest(self.inputs, self.settings.model_dump(exclude={"budget_s", "keep_months"}))


def plan_maps(inputs: Mapping[MapKey, Array], settings: TomographySettings) -> list[MapTask]:
    """All the maps get one cell size, so that their nodes have whole dispersion curves."""
    enough = [each[:4] for each in inputs.values() if each.shape[1] >= settings.min_paths]
    if enough and settings.cell_deg is None:
        from noisemon.science.tomography import Paths, choose_cell_deg

        ends = np.unique(np.hstack(enough), axis=1)
        pairs = Paths(*ends, *np.ones((2, ends.shape[1])))
        if pairs.traceable.any():
            settings = settings.model_copy(update={"cell_deg": choose_cell_deg(pairs)})
    return [MapTask(key, each, settings) for key, each in inputs.items()]


def make_map(task: MapTask) -> "VelocityMap | str":
    """The map, or the reason why there is none. The kernels are those of phase, not of group."""
    count, least = task.inputs.shape[1], task.settings.min_paths
    if count < least:
        return f"too few paths: {count}, and a map needs {least}"
    from noisemon.science.tomography import MapOptions, Paths, velocity_map

    options = task.settings.model_dump(exclude={"enabled", "keep_months", "budget_s"})
    if task.key.kind == "group":
        options["finite_frequency_s"] = inf
    try:
        return velocity_map(Paths(*task.inputs), task.key.period_s, MapOptions(**options))
    except NotEnoughDataError as error:
        return str(error)


def update_maps(project: Project, now_ns: int) -> None:
    db, settings = project.results.db, project.settings.tomography
    if not settings.enabled:
        raise NotEnoughDataError("tomography.enabled is false")
    current = versions_at(db)
    now_ns = max([now_ns, *(row["time"] for row in current.values())])
    inputs = {key: np.empty((6, 0)) for key in current} | _accepted(project)
    tasks = [
        task
        for task in plan_maps(inputs, settings)
        if task.digest != current.get(task.key, {}).get("inputs")
    ]
    large = sum(task.inputs.shape[1] for task in tasks) > _PATHS_WORTH_A_POOL
    with open_workers(*((project.workers, project.scheduler) if large else ())) as workers:
        deadline = inf if project.patient else time.monotonic() + settings.budget_s
        for done, (task, found) in enumerate(
            zip(tasks, workers.map(make_map, tasks), strict=True), 1
        ):
            save_version(db, task.key, now_ns, task.inputs, task.digest, found)
            thin_versions(db, task.key, now_ns, settings.keep_months)
            if done < len(tasks) and time.monotonic() > deadline:
                raise NotEnoughDataError(
                    f"{done} of {len(tasks)} maps are made; the daemon or `noisemon refresh maps` "
                    "makes the rest"
                )
    current = versions_at(db)
    if not current:
        raise NotEnoughDataError("no dispersion measurement has been accepted yet")
    if all(row["reason"] for row in current.values()):
        best = max(current, key=lambda key: current[key]["paths"])
        raise NotEnoughDataError(f"{current[best]['reason']} (at best, for {best})")


def _accepted(project: Project) -> dict[MapKey, Array]:
    paths = accepted_paths(project)
    ends = paths.lat_a, paths.lon_a, paths.lat_b, paths.lon_b
    columns = np.array([*ends, paths.velocity_km_s, paths.sigma_km_s])
    keys = map(MapKey, paths.wave.tolist(), paths.kind.tolist(), paths.period_s.tolist())
    rows: dict[MapKey, list[int]] = {}
    for k, key in enumerate(keys):
        rows.setdefault(key, []).append(k)
    return {key: columns[:, rows[key]] for key in sorted(rows)}
