"""How the mean slowness of a path depends on the slowness of each cell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from noisemon.science.arrays import Array
from noisemon.science.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from noisemon.science.tomography.grid import Box, Grid, trace
from noisemon.science.tomography.paths import Paths, distances_km

_BANDWIDTH = 0.3
_LAST_DETOUR = 1.75
"""In wavelengths. The band's average has fallen to 0.4% of the kernel there."""
_MAX_BLUR_CELLS = 3


@dataclass(frozen=True)
class Sensitivity:
    """The matrix G = samples @ blur, (paths, cells), whose rows sum to 1.

    `samples` weighs points for each path, and `blur` weighs cells for each point. Apart, they
    hold several times fewer entries than their product. `rays` are the bare great circles.
    """

    name: str
    grid: Grid
    rays: sparse.csr_array
    samples: sparse.csr_array
    blur: sparse.csr_array

    def forward(self, model: Array) -> Array:
        return np.asarray(self.samples @ (self.blur @ model))

    def adjoint(self, data: Array) -> Array:
        samples, blur = self._transposed
        return np.asarray(blur @ (samples @ data))

    @cached_property
    def _transposed(self) -> tuple[sparse.csc_array, sparse.csc_array]:
        return self.samples.T, self.blur.T

    def crossings(self, used: Array) -> Array:
        """How many of the used paths cross each cell."""
        return np.bincount(self.rays[used].indices, minlength=len(self.grid))

    def normal_matrix(self, weights: Array) -> Array:
        """G' diag(weights) G, dense."""
        scaled = sparse.diags_array(np.sqrt(weights)) @ self.samples
        cells = len(self.grid)
        sparse_cost = 200 * np.sum(np.diff(scaled.indptr).astype(float) ** 2)
        if sparse_cost < len(weights) * cells**2:
            return np.asarray(self.blur.T @ ((scaled.T @ scaled) @ self.blur).toarray())
        normal = np.zeros((cells, cells))
        for start in range(0, len(weights), 2000):
            rows = self._transposed[1] @ scaled[start : start + 2000].T.toarray()
            normal += rows @ rows.T
        return normal


def fat_rays(paths: Paths, cell_deg: float, wavelength_km: float) -> Sensitivity:
    """Great circles with a Gaussian profile of an eighth of a wavelength, or 0.4 cells if more."""
    cell_km = cell_deg * KM_PER_DEGREE
    width_km = float(np.clip(wavelength_km / 8, 0.4 * cell_km, _MAX_BLUR_CELLS * cell_km))
    grid, rays = trace(paths, cell_deg, 2 * width_km)
    return Sensitivity("fat-ray", grid, rays, rays, _blur(grid.centres, grid, width_km))


def finite_frequency(paths: Paths, cell_deg: float, wavelength_km: float) -> Sensitivity:
    """The kernels are sampled at a fifth of a wavelength, whatever the size of the cells."""
    cell_km, step_km = cell_deg * KM_PER_DEGREE, wavelength_km / 5
    grid, rays = trace(paths, cell_deg, min(wavelength_km / 2, 2 * _MAX_BLUR_CELLS * cell_km))
    detour_km = _LAST_DETOUR * wavelength_km
    reach_km = np.sqrt(detour_km * (2 * paths.length_km.max() + detour_km)) / 2
    box = Box.around(paths, step_km / KM_PER_DEGREE, reach_km)
    points = Grid(box, np.arange(box.size))
    parts = [
        _sampled_kernels(paths[start : start + 250], points, wavelength_km)
        for start in range(0, len(paths), 250)
    ]
    width_km = float(np.clip(0.4 * step_km, 0.4 * cell_km, _MAX_BLUR_CELLS * cell_km))
    blur = _blur(points.centres, grid, width_km)
    return Sensitivity("finite-frequency", grid, rays, sparse.vstack(parts, format="csr"), blur)


def finite_frequency_kernel(
    from_a_km: Array, from_b_km: Array, length_km: Array | float, wavelength_km: float
) -> Array:
    """Phase travel time per unit of slowness and of area, in 1/km, at points away from two ends.

    This is Xie (2017) eq. 5.2 without attenuation, averaged over a Gaussian band whose standard
    deviation is 0.3 of the frequency. Its integral over the sphere is close to `length_km`.
    """
    k = 2 * np.pi / wavelength_km
    phase = k * (from_a_km + from_b_km - length_km)
    a, b, direct = (np.abs(np.sin(x / EARTH_RADIUS_KM)) for x in (from_a_km, from_b_km, length_km))
    spreading = np.sqrt(8 * np.pi * k * EARTH_RADIUS_KM * a * b / direct)
    band = np.exp(-0.5 * (_BANDWIDTH * phase) ** 2)
    # The second term is from the amplitude's growth with frequency across the band.
    wave = np.sin(phase + np.pi / 4) + _BANDWIDTH**2 * phase / 2 * np.cos(phase + np.pi / 4)
    return np.asarray(2 * k * wave * band / spreading)


def _sampled_kernels(paths: Paths, points: Grid, wavelength_km: float) -> sparse.csr_array:
    stations, which = np.unique(paths.ends.reshape(-1, 3), axis=0, return_inverse=True)
    from_a, from_b = distances_km(stations, points.centres)[which.reshape(2, -1)]
    longest_km = paths.length_km + _LAST_DETOUR * wavelength_km
    row, point = np.nonzero(from_a + from_b < longest_km[:, None])
    nearest_km = 0.32 * points.box.cell_km  # gives the mean of the singularity over its own cell
    away = (np.maximum(each[row, point], nearest_km) for each in (from_a, from_b))
    weight = finite_frequency_kernel(next(away), next(away), paths.length_km[row], wavelength_km)
    return _unit_rows(weight * points.area_km2[point], row, point, from_a.shape)


def _blur(points: Array, grid: Grid, width_km: float) -> sparse.csr_array:
    """Gaussian weights of the cells around each point. One off the grid takes its nearest cell."""
    tree, width = KDTree(grid.centres), width_km / EARTH_RADIUS_KM
    near = KDTree(points).sparse_distance_matrix(tree, 2.8 * width, output_type="ndarray")
    weight = np.exp(-0.5 * (near["v"] / width) ** 2) * grid.area_km2[near["j"]]
    alone = np.setdiff1d(np.arange(len(points)), near["i"])
    row, cell = np.r_[near["i"], alone], np.r_[near["j"], tree.query(points[alone])[1]]
    return _unit_rows(np.r_[weight, np.ones(len(alone))], row, cell, (len(points), len(grid)))


def _unit_rows(
    weight: Array, row: Array, column: Array, shape: tuple[int, ...]
) -> sparse.csr_array:
    places = row.astype(np.int32), column.astype(np.int32)
    return sparse.csr_array((weight / np.bincount(row, weight)[row], places), shape=shape)
