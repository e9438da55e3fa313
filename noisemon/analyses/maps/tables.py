"""The current maps, and every kept version with the paths that it was made from."""

from typing import NamedTuple

from noisemon.formats.paths import MapKey
from noisemon.store.tables import Table, Time


class MapCell(NamedTuple):
    """A resolved cell of a current map. `paths` counts those that cross it."""

    wave: str
    kind: str
    period_s: float
    lat: float
    lon: float
    velocity_km_s: float
    sigma_km_s: float
    resolution_km: float
    paths: int


MAPS = Table(
    "maps",
    "The current velocity maps, a row for each resolved cell.",
    MapCell,
    key=("wave", "kind", "period_s", "lat", "lon"),
)


class MapSummary(NamedTuple):
    """A version of a map, with the figures that `VelocityMap` describes, or the reason for none."""

    wave: str
    kind: str
    period_s: float
    time: Time
    paths: int
    outliers: int | None = None
    cells: int | None = None
    """How many are resolved."""
    resolution_km: float | None = None
    """The median over the resolved cells."""
    variance_explained: float | None = None
    held_out_explained: float | None = None
    reference_km_s: float | None = None
    error_km_s: float | None = None
    cell_deg: float | None = None
    smoothing_km: float | None = None
    smoothing_weight: float | None = None
    checker_km: float | None = None
    checker_correlation: float | None = None
    kernel: str | None = None
    inputs: str | None = None
    """A digest of the paths and settings. The map is made again when that changes."""
    reason: str | None = None

    @property
    def key(self) -> MapKey:
        """What the map is of."""
        return MapKey(self.wave, self.kind, self.period_s)

    @property
    def has_map(self) -> bool:
        """Whether the paths gave a map."""
        return self.reason is None


MAP_VERSIONS = Table(
    "map_versions",
    "Each kept version of each map, with its fit and checkerboard test, or why there is no map.",
    MapSummary,
    key=("wave", "kind", "period_s", "time"),
    span=("time", "time"),
)


class MapContent(NamedTuple):
    """`content` packs the fields of a version's `VelocityMap`, and its paths as "inputs"."""

    wave: str
    kind: str
    period_s: float
    time: Time
    content: bytes


MAP_CONTENTS = Table(
    "map_contents",
    "The arrays of each version.",
    MapContent,
    key=("wave", "kind", "period_s", "time"),
    public=False,
)
