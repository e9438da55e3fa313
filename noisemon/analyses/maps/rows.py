"""A map as rows of the tables."""

from typing import TYPE_CHECKING

import numpy as np

from noisemon.analyses.maps.tables import MapCell, MapSummary
from noisemon.analyses.maps.tasks import MapOrReason
from noisemon.formats.paths import MapKey

if TYPE_CHECKING:
    from noisemon.science.tomography import VelocityMap

VELOCITY_DECIMALS = 6
RESOLUTION_DECIMALS = 4
"""A millimetre a second and a decimetre: far finer than any map, and still short to print."""


def cell_rows(key: MapKey, found: "VelocityMap") -> list[MapCell]:
    """The map's resolved cells."""
    columns = (
        found.lat,
        found.lon,
        found.velocity_km_s.round(VELOCITY_DECIMALS),
        found.sigma_km_s.round(VELOCITY_DECIMALS),
        found.resolution_km.round(RESOLUTION_DECIMALS),
        found.paths,
    )
    resolved = [column[found.resolved].tolist() for column in columns]
    return [MapCell(*key, *cell) for cell in zip(*resolved, strict=True)]


def summarise(key: MapKey, time_ns: int, path_count: int, found: MapOrReason) -> MapSummary:
    """The figures by which to judge a map, or the reason why there is none."""
    summary = MapSummary(*key, time=time_ns, paths=path_count)
    if isinstance(found, str):
        return summary._replace(reason=found)
    return summary._replace(
        outliers=int(np.sum(~found.used)),
        cells=int(found.resolved.sum()),
        resolution_km=float(np.median(found.resolution_km[found.resolved])),
        variance_explained=found.variance_explained,
        held_out_explained=found.held_out_explained,
        reference_km_s=found.reference_km_s,
        error_km_s=found.error_km_s,
        cell_deg=found.cell_deg,
        smoothing_km=found.smoothing_km,
        smoothing_weight=found.smoothing_weight,
        checker_km=found.checker_km,
        checker_correlation=found.checker_correlation,
        kernel=found.kernel,
    )


def describe_share(share: float | None) -> str:
    """A share of the variance as a percentage. A map may have none to give."""
    if share is None or np.isnan(share):
        return "unknown"
    return f"{share:.0%}"
