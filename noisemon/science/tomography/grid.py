"""The cells of a map: those of a box that lie near a path, and how large to make them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse

from noisemon.errors import InputError
from noisemon.science.angles import wrap_signed_deg
from noisemon.science.arrays import Array
from noisemon.science.geodesy import KM_PER_DEGREE, unit_vectors
from noisemon.science.tomography.box import Box
from noisemon.science.tomography.paths import Paths

MAX_BOX_CELLS = 1_000_000
"""Stops a mistyped cell size from exhausting the memory."""
MAX_CHOSEN_BOX_CELLS = MAX_BOX_CELLS / 4
"""A size that is chosen from the data leaves room for the margin that the kernels add."""
DEGREE_DECIMALS = 8
"""Rounding to a millimetre gives sizes and centres of cells as a person would write them."""
ROUND_SIZES_DEG = [
    round(step * 10.0**power, DEGREE_DECIMALS)
    for power in range(0, -6, -1)
    for step in (7.5, 6, 5, 4, 3, 2.5, 2, 1.5, 1.25, 1)
]
"""From 7.5 degrees down to about a metre. With few sizes, a growing network seldom changes grid."""
CROSSED_CELLS_PER_PATH = 3
"""More cells show finer detail where paths are dense, and leave more to the smoothing elsewhere."""
MIN_CELL_BUDGET = 100
"""Even a handful of paths may cross this many cells, so that their map has a shape."""
MAX_CELL_BUDGET = 5500
"""The dense covariance takes memory as the square of the number of cells, and time as the cube."""
MIN_CELLS_ACROSS = 3
"""The coarsest grid still tells the middle of the network from its sides."""
TRIAL_PATHS = 5000
TRIAL_SAMPLES_PER_CELL = 2
TRIAL_MARGIN_CELLS = 0.01
"""Each size is tried roughly, for speed: on some paths, sparsely sampled, with hardly a margin."""

_NO_CELL = -1


@dataclass(frozen=True)
class Grid:
    """Some of the cells of a box, by their ascending flat indices."""

    box: Box
    cells: Array

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def lat(self) -> Array:
        """The latitudes of the cells' centres, (cells,)."""
        row = self.cells // self.box.shape[1]
        return np.asarray(self.box.south + (row + 0.5) * self.box.cell_deg)

    @cached_property
    def lon(self) -> Array:
        """The longitudes of the cells' centres, from -180 to 180, (cells,)."""
        column = self.cells % self.box.shape[1]
        return wrap_signed_deg(self.box.west + (column + 0.5) * self.box.cell_deg)

    @cached_property
    def centres(self) -> Array:
        """The centres as unit vectors, (cells, 3)."""
        return unit_vectors(self.lat, self.lon)

    @cached_property
    def area_km2(self) -> Array:
        """The area of each cell, (cells,)."""
        return np.asarray(self.box.cell_km**2 * np.cos(np.radians(self.lat)))

    def stiffness(self) -> sparse.csr_array:
        """K, such that m K m is the integral of the squared gradient of m over the cells.

        Each two adjoining cells add the square of their difference, times the length of their
        common side over the distance between their centres.
        """
        east, north = self._neighbours()
        east_ratio = 1 / np.cos(np.radians(self.lat))
        north_ratio = np.cos(np.radians(self.lat + self.box.cell_deg / 2))
        identity = sparse.eye_array(len(self), format="csr")
        total = sparse.csr_array(identity.shape)
        for neighbour, side_over_distance in ((east, east_ratio), (north, north_ratio)):
            paired = neighbour != _NO_CELL
            difference = identity[neighbour[paired]] - identity[paired]
            total += difference.T @ sparse.diags_array(side_over_distance[paired]) @ difference
        return total

    def _neighbours(self) -> tuple[Array, Array]:
        """The position in this grid of the cell east of each cell, and of the one north of it."""
        position = np.full(self.box.size, _NO_CELL)
        position[self.cells] = np.arange(len(self))
        position = position.reshape(self.box.shape)
        east = np.roll(position, -1, axis=1)
        if not self.box.wraps:
            east[:, -1] = _NO_CELL
        north = np.roll(position, -1, axis=0)
        north[-1] = _NO_CELL
        return east.ravel()[self.cells], north.ravel()[self.cells]


def trace(paths: Paths, cell_deg: float, margin_km: float) -> tuple[Grid, sparse.csr_array]:
    """The cells within a margin of any path, and each path's share in them, (paths, cells)."""
    cell_km = cell_deg * KM_PER_DEGREE
    margin_cells = max(round(margin_km / cell_km), 1)
    box = Box.around(paths, cell_deg, margin_cells * cell_km)
    if box.size > MAX_BOX_CELLS:
        raise InputError(
            f"cells of {cell_deg:g} degrees make a grid of {box.size:,}, and the limit is "
            f"{MAX_BOX_CELLS:,}; choose larger cells"
        )
    rays = box.rays(paths)
    crossed = np.bincount(rays.indices, minlength=box.size).reshape(box.shape) > 0
    column_mode = "wrap" if box.wraps else "constant"
    near = ndimage.maximum_filter(crossed, 2 * margin_cells + 1, mode=("constant", column_mode))
    cells = np.flatnonzero(near)
    return Grid(box, cells), rays[:, cells]


def choose_cell_deg(paths: Paths) -> float:
    """The finest round size, in degrees, at which the paths cross at most three cells per path.

    The limit is never under 100 cells, nor over 5,500. The velocities play no part.
    """
    paths = paths[paths.traceable]
    budget = int(np.clip(CROSSED_CELLS_PER_PATH * len(paths), MIN_CELL_BUDGET, MAX_CELL_BUDGET))
    trial_paths = paths.at_most(TRIAL_PATHS)
    largest_km = paths.aperture_km / MIN_CELLS_ACROSS
    sizes_deg = [size for size in ROUND_SIZES_DEG if size * KM_PER_DEGREE < largest_km]
    if not sizes_deg:
        return ROUND_SIZES_DEG[-1]
    chosen_deg = sizes_deg[0]
    for finer_deg in sizes_deg[1:]:
        if not _within_budget(trial_paths, finer_deg, budget):
            break
        chosen_deg = finer_deg
    return chosen_deg


def _within_budget(paths: Paths, cell_deg: float, budget: int) -> bool:
    """Whether the paths cross no more than `budget` cells of this size."""
    box = Box.around(paths, cell_deg, TRIAL_MARGIN_CELLS * cell_deg * KM_PER_DEGREE)
    if box.size > MAX_CHOSEN_BOX_CELLS:
        return False
    crossed = np.unique(box.rays(paths, TRIAL_SAMPLES_PER_CELL).indices)
    return len(crossed) <= budget
