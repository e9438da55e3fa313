"""Cells of latitude and longitude that cover a network, wherever on the sphere it lies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.science.geodesy import KM_PER_DEGREE, unit_vectors
from noisemon.science.raster import longitude_span
from noisemon.science.tomography.paths import Paths

MAX_BOX_CELLS = 1_000_000
_CROSSED_CELLS = 100, 5500
_ROUND_SIZES_DEG = [
    round(step * 10.0**power, 8)
    for power in range(0, -6, -1)
    for step in (7.5, 6, 5, 4, 3, 2.5, 2, 1.5, 1.25, 1)
]


@dataclass(frozen=True)
class Box:
    """Rows run north and columns east, past 180 degrees if need be.

    Edges are multiples of `cell_deg`, so boxes of one cell size share their cells.
    """

    cell_deg: float
    south: float
    west: float
    shape: tuple[int, int]

    @classmethod
    def around(cls, paths: Paths, cell_deg: float, margin_km: float) -> "Box":
        step_km = max(float(paths.length_km.max()) / 16, 1e-3)
        _, lats, lons = zip(*paths.points(step_km), strict=True)
        lat = np.concatenate([*lats, paths.lat_a, paths.lat_b])
        west, east = longitude_span(np.concatenate([*lons, paths.lon_a, paths.lon_b]))
        margin = margin_km / KM_PER_DEGREE
        south, north = lat.min() - margin, lat.max() + margin
        polar = max(-south, north) + step_km / KM_PER_DEGREE / 2 >= 90
        margin = 180 if polar else margin / np.cos(np.radians(max(-south, north)))
        limit = np.ceil(90 / cell_deg - 0.5)
        first, last = max(np.floor(south / cell_deg), -limit), min(np.ceil(north / cell_deg), limit)
        left, right = np.floor((west - margin) / cell_deg), np.ceil((east + margin) / cell_deg)
        if (right - left) * cell_deg >= 360:
            left = np.floor(-180 / cell_deg)
            right = left + np.ceil(360 / cell_deg - 1e-9)
        shape = int(last - first), int(right - left)
        return cls(cell_deg, float(first * cell_deg), float(left * cell_deg), shape)

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def cell_km(self) -> float:
        return self.cell_deg * KM_PER_DEGREE

    @property
    def wraps(self) -> bool:
        return self.shape[1] * self.cell_deg >= 360 - 1e-6

    def index(self, lat: Array, lon: Array) -> Array:
        """The flat index of the cell that holds each point, or of the nearest at the edge."""
        rows, columns = self.shape
        row = ((lat - self.south) / self.cell_deg).astype(np.int32).clip(0, rows - 1)
        spare = max(180 - columns * self.cell_deg / 2, 0)
        east = (lon - self.west + spare) % 360 - spare
        column = (east / self.cell_deg).astype(np.int32).clip(0, columns - 1)
        return np.asarray(row * columns + column)

    def rays(self, paths: Paths, samples_per_cell: float = 4) -> sparse.csr_array:
        """The share of each path's length in each cell, (paths, size)."""
        narrowing = max(np.cos(np.radians(np.median(np.abs(paths.lat_a)))), 0.3)
        parts = []
        for counts, lat, lon in paths.points(self.cell_km * narrowing / samples_per_cell):
            starts = np.r_[0, np.cumsum(counts)].astype(np.int32)
            entries = np.repeat(1 / counts, counts), self.index(lat, lon), starts
            part = sparse.csr_array(entries, shape=(len(counts), self.size))
            part.sum_duplicates()
            parts.append(part.copy())  # the copy frees the room of the duplicates
        return sparse.vstack(parts, format="csr")


@dataclass(frozen=True)
class Grid:
    """Some of the cells of a box, by their ascending flat indices."""

    box: Box
    cells: Array

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def lat(self) -> Array:
        return np.asarray(
            self.box.south + (self.cells // self.box.shape[1] + 0.5) * self.box.cell_deg
        )

    @cached_property
    def lon(self) -> Array:
        """From -180 to 180."""
        east = self.box.west + (self.cells % self.box.shape[1] + 0.5) * self.box.cell_deg
        return np.asarray((east + 180) % 360 - 180)

    @cached_property
    def centres(self) -> Array:
        return unit_vectors(self.lat, self.lon)

    @cached_property
    def area_km2(self) -> Array:
        return np.asarray(self.box.cell_km**2 * np.cos(np.radians(self.lat)))

    def stiffness(self) -> sparse.csr_array:
        """K, such that m K m is the integral of the squared gradient of m over the cells."""
        place = np.full(self.box.size, -1)
        place[self.cells] = np.arange(len(self))
        place = place.reshape(self.box.shape)
        east, north = np.roll(place, -1, axis=1), np.roll(place, -1, axis=0)
        north[-1] = -1
        if not self.box.wraps:
            east[:, -1] = -1
        sides = (
            (east, 1 / np.cos(np.radians(self.lat))),
            (north, np.cos(np.radians(self.lat + self.box.cell_deg / 2))),
        )
        identity = sparse.eye_array(len(self), format="csr")
        total = sparse.csr_array(identity.shape)
        for beside, width_over_distance in sides:
            other = beside.ravel()[self.cells]
            step = identity[other[other >= 0]] - identity[other >= 0]
            total += step.T @ sparse.diags_array(width_over_distance[other >= 0]) @ step
        return total


def trace(paths: Paths, cell_deg: float, margin_km: float) -> tuple[Grid, sparse.csr_array]:
    """The cells within a margin of any path, and each path's share in them, (paths, cells)."""
    cell_km = cell_deg * KM_PER_DEGREE
    margin = max(round(margin_km / cell_km), 1)
    box = Box.around(paths, cell_deg, margin * cell_km)
    if box.size > MAX_BOX_CELLS:
        raise InputError(
            f"cells of {cell_deg:g} degrees make a grid of {box.size:,}, and the limit is "
            f"{MAX_BOX_CELLS:,}; choose larger cells"
        )
    rays = box.rays(paths)
    crossed = np.bincount(rays.indices, minlength=box.size).reshape(box.shape) > 0
    modes = "constant", "wrap" if box.wraps else "constant"
    cells = np.flatnonzero(ndimage.maximum_filter(crossed, 2 * margin + 1, mode=modes))
    return Grid(box, cells), rays[:, cells]


def choose_cell_deg(paths: Paths) -> float:
    """The finest round size at which the paths cross at most three cells for each of them.

    The limit is never under 100 cells, nor over 5,500.
    """
    paths = paths[paths.traceable]
    wanted, some = np.clip(3 * len(paths), *_CROSSED_CELLS), paths.at_most(5000)
    sizes = [size for size in _ROUND_SIZES_DEG if size * KM_PER_DEGREE < paths.aperture_km / 3]
    chosen = sizes[0] if sizes else _ROUND_SIZES_DEG[-1]
    for size in sizes[1:]:
        box = Box.around(some, size, 0.01 * size * KM_PER_DEGREE)
        if box.size > MAX_BOX_CELLS / 4 or len(np.unique(box.rays(some, 2).indices)) > wanted:
            break
        chosen = size
    return chosen
