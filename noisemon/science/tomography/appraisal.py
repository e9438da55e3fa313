"""How far each cell of a map can be trusted: its uncertainty and its resolution."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.spatial import KDTree

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.geodesy import EARTH_RADIUS_KM
from noisemon.science.tomography.grid import Grid
from noisemon.science.tomography.kernels import build_kernels
from noisemon.science.tomography.paths import squared_chords
from noisemon.science.tomography.problem import Problem
from noisemon.science.tomography.solver import penalty

MAX_CELLS = 8000
"""The covariance is dense, and takes 512 MB at this size. Larger grids are coarsened for it."""
COARSENING_MARGIN = 1.3
"""Aim this far under the limit, since larger cells also widen the border around the paths."""
ROWS_AT_ONCE = 256
"""Keeps the temporary arrays small beside the covariance."""
RINGS_PER_OCTAVE = 6
"""A kernel is summed in rings, each 12% wider than the last. More follow it closer, but slower."""
WIDTHS_PER_OCTAVE = 16
"""The Gaussians that are tried differ by 4% in width, which is the precision of a resolution."""
WIDEST_BEYOND_RINGS_OCTAVES = 0.5
"""The widths reach past the farthest cell, for a kernel that is flat over the whole grid."""


class Appraisal(NamedTuple):
    """Both are (cells,)."""

    sigma: Array
    """The posterior standard deviation of the relative slowness."""
    resolution_km: Array
    """Twice the standard deviation of the Gaussian that best fits the resolution kernel."""


def appraise(problem: Problem, wavelength_km: float) -> Appraisal:
    """Appraise each cell: on the map's grid, or from the nearest of a coarser one if need be."""
    paths = problem.paths
    regularisation = problem.regularisation
    kernels = problem.kernels
    precision = regularisation.precision
    while len(kernels.grid) > MAX_CELLS:
        enlargement = np.sqrt(COARSENING_MARGIN * len(kernels.grid) / MAX_CELLS)
        cell_deg = float(kernels.grid.box.cell_deg * enlargement)
        kernels = build_kernels(kernels.kind, paths, cell_deg, wavelength_km)
        crossings = kernels.crossings(problem.used)
        matrix = penalty(kernels.grid, crossings, regularisation.smoothing_km, paths.aperture_km)
        precision = matrix / regularisation.signal

    covariance = posterior_covariance(kernels.normal_matrix(problem.weights), precision)
    sigma = np.sqrt(np.diag(covariance))
    resolution_km = _resolution_km(covariance, precision, kernels.grid)
    _, nearest = KDTree(kernels.grid.centres).query(problem.kernels.grid.centres)
    return Appraisal(sigma[nearest], resolution_km[nearest])


def posterior_covariance(normal: Array, precision: sparse.csr_array) -> Array:
    """C = (G' W G + Q)^-1, (cells, cells). It takes the memory of `normal`, which is G' W G."""
    entries = precision.tocoo()
    normal[entries.row, entries.col] += entries.data
    # The transpose is the same matrix in Fortran's order, which LAPACK can work on in place.
    factor, failed = lapack.dpotrf(normal.T, lower=True, overwrite_a=True)
    if failed:
        raise NotEnoughDataError("the paths do not determine a map on these cells")
    covariance: Array = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    # LAPACK fills only the lower triangle.
    for start in range(0, len(normal), ROWS_AT_ONCE):
        stop = start + ROWS_AT_ONCE
        covariance[start:stop, start:] += np.tril(covariance[start:, start:stop], -1).T
    return covariance


def _resolution_km(covariance: Array, precision: sparse.csr_array, grid: Grid) -> Array:
    """Twice the width of each row of the resolution matrix, which is I - C Q."""
    widths_km = []
    for start in range(0, len(grid), ROWS_AT_ONCE):
        stop = min(start + ROWS_AT_ONCE, len(grid))
        rows = -(precision @ covariance[:, start:stop]).T
        rows[np.arange(stop - start), np.arange(start, stop)] += 1
        widths_km.append(gaussian_widths_km(rows, grid.centres[start:stop], grid))
    return np.asarray(2 * np.concatenate(widths_km))


def gaussian_widths_km(kernels: Array, centres: Array, grid: Grid) -> Array:
    """The standard deviation of the Gaussian about each centre that best fits its kernel.

    `kernels` is (centres, cells), in weight per cell, and `centres` are unit vectors. No width is
    less than a cell, which makes two cells the finest resolution. With its amplitude free, the
    Gaussian g that fits best has the greatest sum(weight * g) / sqrt(sum(area * g^2)).
    """
    # Radii and widths are counted in half cells.
    half_cell_rad = grid.box.cell_km / 2 / EARTH_RADIUS_KM
    ring_weight, ring_area = _sums_in_rings(kernels, centres, grid, half_cell_rad)
    rings = ring_weight.shape[1]
    radii = 2 ** ((np.arange(rings) + 0.5) / RINGS_PER_OCTAVE)
    radii[0] = 0  # The innermost ring holds the centre itself.

    last_octave = max(rings / RINGS_PER_OCTAVE, 1) + WIDEST_BEYOND_RINGS_OCTAVES
    widths = 2 ** np.arange(1, last_octave, 1 / WIDTHS_PER_OCTAVE)
    gaussians = np.exp(-0.5 * (radii[:, None] / widths) ** 2)
    match = ring_weight @ gaussians / np.sqrt(ring_area @ gaussians**2)
    best_widths = widths[np.argmax(match, axis=1)]
    return np.asarray(best_widths * half_cell_rad * EARTH_RADIUS_KM)


def _sums_in_rings(
    kernels: Array, centres: Array, grid: Grid, first_radius_rad: float
) -> tuple[Array, Array]:
    """The kernel's weight and the cells' area in rings about each centre, (centres, rings)."""
    squared_radius = squared_chords(centres, grid.centres) / first_radius_rad**2
    octaves = np.log2(np.maximum(squared_radius.astype(np.float32), 1)) / 2
    ring = (octaves * RINGS_PER_OCTAVE).astype(np.intp)
    rings = int(ring.max()) + 1
    # Each centre gets bins of its own, so that one count serves them all.
    ring += rings * np.arange(len(centres))[:, None]
    bins = rings * len(centres)
    area_km2 = np.broadcast_to(grid.area_km2, kernels.shape)
    ring_weight = np.bincount(ring.ravel(), kernels.ravel(), bins)
    ring_area = np.bincount(ring.ravel(), area_km2.ravel(), bins)
    return ring_weight.reshape(-1, rings), ring_area.reshape(-1, rings)
