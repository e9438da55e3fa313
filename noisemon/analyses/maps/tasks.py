"""The making of one map as a pure task, which any process can do."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import MapKey
from noisemon.science.arrays import Array
from noisemon.settings.tomography import TomographySettings
from noisemon.store.records import digest

if TYPE_CHECKING:
    from noisemon.science.tomography import VelocityMap

MapOrReason: TypeAlias = "VelocityMap | str"
"""A map, or the reason why the paths give none."""

NO_PATHS = np.empty((6, 0))
"""The inputs of a map that has lost all its paths."""

_HOUSEKEEPING = {"budget_s", "keep_months"}
"""The settings that have no effect on what a map holds."""


@dataclass(frozen=True)
class MapTask:
    """`inputs` is (6, paths): lat_a, lon_a, lat_b, lon_b, velocity and sigma, as in `Paths`."""

    key: MapKey
    inputs: Array
    settings: TomographySettings

    @property
    def path_count(self) -> int:
        """How many paths there are, outliers included."""
        return int(self.inputs.shape[1])

    @property
    def digest(self) -> str:
        """Changes whenever the map would."""
        return digest(self.inputs, self.settings.model_dump(exclude=_HOUSEKEEPING))


def plan_maps(inputs: Mapping[MapKey, Array], settings: TomographySettings) -> list[MapTask]:
    """A task for each map. All get one cell size, so that each node has a whole curve."""
    if settings.cell_deg is None:
        mappable = [each for each in inputs.values() if each.shape[1] >= settings.min_paths]
        settings = settings.model_copy(update={"cell_deg": _shared_cell_deg(mappable)})
    return [MapTask(key, each, settings) for key, each in inputs.items()]


def _shared_cell_deg(inputs: list[Array]) -> float | None:
    """The size that suits the distinct paths of all the maps together, if there are any."""
    if not inputs:
        return None
    from noisemon.science.tomography import Paths, choose_cell_deg

    ends_deg = np.unique(np.hstack([each[:4] for each in inputs]), axis=1)
    lat_a, lon_a, lat_b, lon_b = ends_deg
    # Only the geometry counts, so any velocity will do.
    ones = np.ones(len(lat_a))
    paths = Paths(lat_a, lon_a, lat_b, lon_b, velocity_km_s=ones, sigma_km_s=ones)
    return choose_cell_deg(paths) if paths.traceable.any() else None


def make_map(task: MapTask) -> MapOrReason:
    """Invert the task's paths."""
    if task.path_count < task.settings.min_paths:
        return f"too few paths: {task.path_count}, and a map needs {task.settings.min_paths}"
    from noisemon.science.tomography import MapOptions, Paths, velocity_map

    options = task.settings.model_dump(exclude={"enabled", *_HOUSEKEEPING})
    if task.key.kind == "group":
        # The finite-frequency kernels are those of phase, so group velocity keeps to rays.
        options["finite_frequency_s"] = inf
    try:
        return velocity_map(Paths(*task.inputs), task.key.period_s, MapOptions(**options))
    except NotEnoughDataError as error:
        return str(error)
