"""The current maps, as other analyses read them."""

from collections import defaultdict

import numpy as np

from noisemon.analyses.maps.tables import MAPS
from noisemon.analyses.maps.versions import versions_at
from noisemon.formats.paths import MapKey
from noisemon.science.arrays import Array
from noisemon.store.project import Project


def current_maps(project: Project) -> dict[MapKey, Array]:
    """Each map as (4, cells): lat, lon, velocity and sigma, as `read_maps` gives a file's."""
    cells = defaultdict(list)
    for cell in project.table(MAPS).rows():
        key = MapKey(cell.wave, cell.kind, cell.period_s)
        cells[key].append((cell.lat, cell.lon, cell.velocity_km_s, cell.sigma_km_s))
    return {key: np.array(values, float).T for key, values in cells.items()}


def current_digests(project: Project) -> list[str | None]:
    """What each map was made from. The list changes whenever any map does, and is quick to read."""
    return [summary.inputs for summary in versions_at(project).values()]
