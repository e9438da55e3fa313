"""How far a map can be trusted: its uncertainty, its resolution, and a checkerboard test."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from noisemon.science.tomography.grid import Grid
from noisemon.science.tomography.kernels import Sensitivity

MAX_CELLS = 8000
"""The covariance is dense. Finer grids are appraised on a coarser one."""
_RINGS_PER_OCTAVE = 6
_ROWS_AT_ONCE = 256


def appraise(
    kernels: Sensitivity, weights: Array, precision: sparse.csr_array
) -> tuple[Array, Array]:
    """Each cell's posterior standard deviation, and its resolution in km.

    With the posterior covariance C = (G' W G + Q)^-1, the resolution matrix is I - C Q.
    """
    covariance = _posterior_covariance(kernels.normal_matrix(weights), precision)
    grid, widths = kernels.grid, []
    for start in range(0, len(grid), _ROWS_AT_ONCE):
        rows = np.arange(start, min(start + _ROWS_AT_ONCE, len(grid)))
        resolution = -(precision @ covariance[:, start : start + len(rows)]).T
        resolution[np.arange(len(rows)), rows] += 1
        widths.append(gaussian_widths_km(resolution, grid.centres[rows], grid))
    return np.sqrt(np.diag(covariance)), 2 * np.concatenate(widths)


def _posterior_covariance(normal: Array, precision: sparse.csr_array) -> Array:
    """Overwrites `normal`."""
    entries = precision.tocoo()
    normal[entries.row, entries.col] += entries.data
    factor, failed = lapack.dpotrf(normal.T, lower=True, overwrite_a=True)
    if failed:
        raise NotEnoughDataError("the paths do not determine a map on these cells")
    covariance: Array = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    for start in range(0, len(normal), _ROWS_AT_ONCE):
        end = start + _ROWS_AT_ONCE
        covariance[start:end, start:] += np.tril(covariance[start:, start:end], -1).T
    return covariance


def gaussian_widths_km(kernels: Array, centres: Array, grid: Grid) -> Array:
    """The standard deviation of the Gaussian about each centre that best fits its kernel.

    `kernels` is (centres, cells), in weight per cell. No width is less than a cell, which makes
    two cells the finest resolution. Cells are summed in rings first, and the amplitude is free.
    """
    unit = grid.box.cell_km / 2 / EARTH_RADIUS_KM
    squared = ((2 - 2 * centres @ grid.centres.T) / unit**2).astype(np.float32)
    ring = (np.log2(np.maximum(squared, 1)) * (_RINGS_PER_OCTAVE / 2)).astype(np.intp)
    rings = int(ring.max()) + 1
    ring += rings * np.arange(len(centres))[:, None]
    weight, area = (
        np.bincount(ring.ravel(), each.ravel(), rings * len(centres)).reshape(-1, rings)
        for each in (kernels, np.broadcast_to(grid.area_km2, kernels.shape))
    )
    radius = 2 ** ((np.arange(rings) + 0.5) / _RINGS_PER_OCTAVE) * (np.arange(rings) > 0)
    widths = 2 ** np.arange(1, max(rings / _RINGS_PER_OCTAVE, 1) + 0.5, 1 / 16)
    gaussians = np.exp(-0.5 * (radius[:, None] / widths) ** 2)
    match = weight @ gaussians / np.sqrt(area @ gaussians**2)
    return np.asarray(widths[np.argmax(match, axis=1)] * unit * EARTH_RADIUS_KM)


def checkerboard(grid: Grid, size_km: float) -> Array:
    """Squares of +1 and -1 that are whole numbers of cells, and about `size_km` on a side."""
    cells = size_km / (grid.box.cell_deg * KM_PER_DEGREE)
    narrowing = np.cos(np.radians(np.average(np.abs(grid.lat), weights=grid.area_km2)))
    row, column = np.divmod(grid.cells, grid.box.shape[1])
    square = row // max(round(cells), 1) + column // max(round(cells / narrowing), 1)
    return np.asarray(1.0 - 2 * (square % 2))
