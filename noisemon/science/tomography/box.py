"""A rectangle of cells in latitude and longitude around a network, wherever on the sphere."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from noisemon.science.angles import FULL_TURN_DEG, HALF_TURN_DEG, wrap_azimuth_deg
from noisemon.science.arrays import Array
from noisemon.science.geodesy import KM_PER_DEGREE
from noisemon.science.raster import longitude_span
from noisemon.science.tomography.paths import PathPoints, Paths

POLE_DEG = 90
OUTLINE_POINTS = 16
"""Great circles bow towards the pole. This many points on the longest path show how far."""
MIN_OUTLINE_STEP_KM = 1e-3
"""Keeps the step between those points above zero."""
SAMPLES_PER_CELL = 4
"""Points of a ray in each cell's width. More give finer shares, and take longer to trace."""
MIN_NARROWING = 0.3
"""Cells narrow as cos(lat). Beyond 72.5 degrees rays are sampled no finer, to bound the cost."""
ROUNDING_COLUMNS = 1e-9
"""Keeps rounding from adding a column where a whole number of them go round the Earth."""
ROUNDING_DEG = 1e-6
"""Columns that fall this little short of a full turn still close it."""


@dataclass(frozen=True)
class Box:
    """Rows run north and columns east, past 180 degrees if need be.

    Edges are multiples of `cell_deg`, so boxes of one cell size share their cells. A cell's flat
    index is row * columns + column.
    """

    cell_deg: float
    south: float
    west: float
    shape: tuple[int, int]

    @classmethod
    def around(cls, paths: Paths, cell_deg: float, margin_km: float) -> "Box":
        """The smallest box that holds the paths, with `margin_km` to spare on every side."""
        step_km = max(float(paths.length_km.max()) / OUTLINE_POINTS, MIN_OUTLINE_STEP_KM)
        lat, lon = _outline(paths, step_km)
        margin_deg = margin_km / KM_PER_DEGREE
        south = lat.min() - margin_deg
        north = lat.max() + margin_deg

        highest_lat = max(-south, north)
        half_step_deg = step_km / KM_PER_DEGREE / 2
        if highest_lat + half_step_deg >= POLE_DEG:
            # A path may pass over the pole between two points, and every longitude is near there.
            lon_margin_deg = HALF_TURN_DEG
        else:
            lon_margin_deg = margin_deg / np.cos(np.radians(highest_lat))

        west, east = longitude_span(lon)
        rows = _rows_between(south, north, cell_deg)
        columns = _columns_between(west - lon_margin_deg, east + lon_margin_deg, cell_deg)
        return cls(
            cell_deg,
            south=float(rows.start * cell_deg),
            west=float(columns.start * cell_deg),
            shape=(len(rows), len(columns)),
        )

    @property
    def size(self) -> int:
        """The number of cells."""
        return self.shape[0] * self.shape[1]

    @property
    def cell_km(self) -> float:
        """The side of a cell from south to north."""
        return self.cell_deg * KM_PER_DEGREE

    @property
    def wraps(self) -> bool:
        """Whether the box goes round the Earth, so that its last column adjoins its first."""
        return self.shape[1] * self.cell_deg >= FULL_TURN_DEG - ROUNDING_DEG

    def index(self, lat: Array, lon: Array) -> Array:
        """The flat index of the cell that holds each point, or of the nearest at the edge."""
        rows, columns = self.shape
        # Of the longitudes outside the box, half count as west of it and half as east.
        outside_deg = max(HALF_TURN_DEG - columns * self.cell_deg / 2, 0)
        east_deg = wrap_azimuth_deg(lon - self.west + outside_deg) - outside_deg
        north_deg = lat - self.south
        row = (north_deg / self.cell_deg).astype(np.int32).clip(0, rows - 1)
        column = (east_deg / self.cell_deg).astype(np.int32).clip(0, columns - 1)
        return np.asarray(row * columns + column)

    def rays(self, paths: Paths, samples_per_cell: float = SAMPLES_PER_CELL) -> sparse.csr_array:
        """The share of each path's length in each cell, (paths, size)."""
        typical_lat = np.median(np.abs(paths.lat_a))
        narrowing = max(np.cos(np.radians(typical_lat)), MIN_NARROWING)
        step_km = self.cell_km * narrowing / samples_per_cell
        batches = [self._shares(points) for points in paths.points(step_km)]
        return sparse.vstack(batches, format="csr")

    def _shares(self, points: PathPoints) -> sparse.csr_array:
        """The share of each path's points in each cell, (paths, size)."""
        counts = points.counts
        share_of_point = np.repeat(1 / counts, counts)
        cell_of_point = self.index(points.lat, points.lon)
        row_starts = np.r_[0, np.cumsum(counts)].astype(np.int32)
        shares = sparse.csr_array(
            (share_of_point, cell_of_point, row_starts), shape=(len(counts), self.size)
        )
        shares.sum_duplicates()
        # The copy frees the room that the duplicates took.
        return shares.copy()


def _outline(paths: Paths, step_km: float) -> tuple[Array, Array]:
    """The latitudes and longitudes of the paths' ends, and of points along them."""
    lats = []
    lons = []
    for points in paths.points(step_km):
        lats.append(points.lat)
        lons.append(points.lon)
    lat = np.concatenate([*lats, paths.lat_a, paths.lat_b])
    lon = np.concatenate([*lons, paths.lon_a, paths.lon_b])
    return lat, lon


def _rows_between(south: float, north: float, cell_deg: float) -> range:
    """Rows as counted from the equator, leaving out any whose centre is not short of a pole."""
    rows_to_pole = np.ceil(POLE_DEG / cell_deg - 0.5)
    first = max(np.floor(south / cell_deg), -rows_to_pole)
    stop = min(np.ceil(north / cell_deg), rows_to_pole)
    return range(int(first), int(stop))


def _columns_between(west: float, east: float, cell_deg: float) -> range:
    """Columns as counted from Greenwich. A full turn of them starts at the antimeridian."""
    first = np.floor(west / cell_deg)
    stop = np.ceil(east / cell_deg)
    if (stop - first) * cell_deg >= FULL_TURN_DEG:
        first = np.floor(-HALF_TURN_DEG / cell_deg)
        stop = first + np.ceil(FULL_TURN_DEG / cell_deg - ROUNDING_COLUMNS)
    return range(int(first), int(stop))
