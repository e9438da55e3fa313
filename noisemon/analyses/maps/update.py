"""The job that redoes the maps whose paths or settings have changed."""

import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from math import inf

import numpy as np

from noisemon.analyses.dispersion import AcceptedPaths, accepted_paths
from noisemon.analyses.maps.tables import MapSummary
from noisemon.analyses.maps.tasks import NO_PATHS, MapTask, make_map, plan_maps
from noisemon.analyses.maps.versions import save_version, thin_versions, versions_at
from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import MapKey
from noisemon.schedule.workers import Workers, open_workers
from noisemon.science.arrays import Array
from noisemon.store.project import Project

PATHS_WORTH_A_POOL = 20_000
"""Processes take seconds to start, which maps of fewer paths in all would not repay."""


def update_maps(project: Project, now_ns: int) -> None:
    """Bring the maps up to date with the accepted dispersion measurements."""
    if not project.settings.tomography.enabled:
        raise NotEnoughDataError("tomography.enabled is false")
    remake_maps(project, inputs_by_map(accepted_paths(project)), now_ns)


def inputs_by_map(paths: AcceptedPaths) -> dict[MapKey, Array]:
    """The inputs of each map's `MapTask`, in the order of the keys."""
    ends_deg = (paths.lat_a, paths.lon_a, paths.lat_b, paths.lon_b)
    columns = np.array([*ends_deg, paths.velocity_km_s, paths.sigma_km_s])
    keys = zip(paths.wave.tolist(), paths.kind.tolist(), paths.period_s.tolist(), strict=True)
    members = defaultdict(list)
    for path, key in enumerate(keys):
        members[key].append(path)
    return {MapKey(*key): columns[:, members[key]] for key in sorted(members)}


def remake_maps(project: Project, inputs: Mapping[MapKey, Array], now_ns: int) -> None:
    """Give a new version to each map that these inputs change. Raises if no map is left."""
    current = versions_at(project)
    # The newest version is the current one, so a new one must not be dated before any other.
    now_ns = max([now_ns, *(summary.time for summary in current.values())])
    # A map that has lost all its paths gets a version that says so.
    all_inputs = dict.fromkeys(current, NO_PATHS) | dict(inputs)
    digests = {key: summary.inputs for key, summary in current.items()}
    tasks = plan_maps(all_inputs, project.settings.tomography)
    changed = [task for task in tasks if task.digest != digests.get(task.key)]
    _make_versions(project, changed, now_ns)
    _require_a_map(list(versions_at(project).values()))


def _make_versions(project: Project, tasks: Sequence[MapTask], now_ns: int) -> None:
    """Each map is saved as it comes, so a run that is out of time loses none of its work."""
    settings = project.settings.tomography
    with _open_workers(project, tasks) as workers:
        deadline_s = inf if project.patient else time.monotonic() + settings.budget_s
        results = zip(tasks, workers.map(make_map, tasks), strict=True)
        for done, (task, found) in enumerate(results, start=1):
            save_version(project, task, now_ns, found)
            thin_versions(project, task.key, now_ns, settings.keep_months)
            if done < len(tasks) and time.monotonic() > deadline_s:
                raise NotEnoughDataError(
                    f"{done} of {len(tasks)} maps are made; the daemon or `noisemon refresh maps` "
                    "makes the rest"
                )


def _open_workers(project: Project, tasks: Sequence[MapTask]) -> AbstractContextManager[Workers]:
    if sum(task.path_count for task in tasks) > PATHS_WORTH_A_POOL:
        return open_workers(project.workers, project.scheduler)
    return open_workers()


def _require_a_map(summaries: Sequence[MapSummary]) -> None:
    """Without any map, the job waits, and gives the reason of the one that came closest."""
    if not summaries:
        raise NotEnoughDataError("no dispersion measurement has been accepted yet")
    if not any(summary.has_map for summary in summaries):
        best = max(summaries, key=lambda summary: summary.paths)
        raise NotEnoughDataError(f"{best.reason} (at best, for {best.key})")
