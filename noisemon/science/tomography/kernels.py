"""The two theories of how a path feels the ground: fat rays, and finite-frequency kernels."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from noisemon.science.arrays import Array
from noisemon.science.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from noisemon.science.tomography.box import Box
from noisemon.science.tomography.grid import Grid, trace
from noisemon.science.tomography.paths import Paths, distances_km
from noisemon.science.tomography.sensitivity import KernelKind, Sensitivity

RAY_WIDTH_WAVELENGTHS = 1 / 8
"""The standard deviation of a fat ray's profile. A wider ray blurs the detail that it can see."""
MIN_BLUR_SPACINGS = 0.4
"""The narrowest Gaussian, in spacings of the cells or points that it joins up.

It gives the next one along 4% of the weight of its centre.
"""
MAX_BLUR_CELLS = 3
"""The widest Gaussian. The entries of the blur grow as the square of its width."""
BLUR_REACH_SIGMAS = 2.8
"""The Gaussian is cut off where it has fallen to 2% of its peak."""
RELATIVE_BANDWIDTH = 0.3
"""The standard deviation of the band that a kernel is averaged over, as a share of the frequency.

A narrower band keeps more of the outer Fresnel zones, and so needs more entries.
"""
LAST_DETOUR_WAVELENGTHS = 1.75
"""The longest detour by way of a point that still counts. The band leaves 0.4% of the kernel."""
POINTS_PER_WAVELENGTH = 5
"""Finer sampling follows the kernel's oscillation better, at the square of the cost."""
NEAREST_SPACINGS = 0.32
"""The kernel is singular at a station. At this distance it has its mean over the point's cell."""
KERNELS_AT_ONCE = 250
"""Bounds the dense arrays of distances, which are (paths, points)."""


def build_kernels(
    kind: KernelKind, paths: Paths, cell_deg: float, wavelength_km: float
) -> Sensitivity:
    """The sensitivity of the paths by the given theory."""
    if kind is KernelKind.FAT_RAY:
        return fat_rays(paths, cell_deg, wavelength_km)
    return finite_frequency(paths, cell_deg, wavelength_km)


def fat_rays(paths: Paths, cell_deg: float, wavelength_km: float) -> Sensitivity:
    """Great circles with a Gaussian profile of an eighth of a wavelength, within 0.4 to 3 cells."""
    width_km = _blur_width_km(RAY_WIDTH_WAVELENGTHS * wavelength_km, cell_deg)
    grid, rays = trace(paths, cell_deg, margin_km=2 * width_km)
    blur = _blur(grid.centres, grid, width_km)
    return Sensitivity(KernelKind.FAT_RAY, grid, rays, samples=rays, blur=blur)


def finite_frequency(paths: Paths, cell_deg: float, wavelength_km: float) -> Sensitivity:
    """Finite-frequency kernels, sampled at a fifth of a wavelength whatever the cells' size."""
    cell_km = cell_deg * KM_PER_DEGREE
    margin_km = min(wavelength_km / 2, 2 * MAX_BLUR_CELLS * cell_km)
    grid, rays = trace(paths, cell_deg, margin_km)

    spacing_km = wavelength_km / POINTS_PER_WAVELENGTH
    box = Box.around(paths, spacing_km / KM_PER_DEGREE, _reach_km(paths, wavelength_km))
    points = Grid(box, np.arange(box.size))
    batches = [
        _sampled_kernels(paths[start : start + KERNELS_AT_ONCE], points, wavelength_km)
        for start in range(0, len(paths), KERNELS_AT_ONCE)
    ]
    blur = _blur(points.centres, grid, _blur_width_km(MIN_BLUR_SPACINGS * spacing_km, cell_deg))
    samples = sparse.vstack(batches, format="csr")
    return Sensitivity(KernelKind.FINITE_FREQUENCY, grid, rays, samples, blur)


def finite_frequency_kernel(
    from_a_km: Array, from_b_km: Array, length_km: Array | float, wavelength_km: float
) -> Array:
    """Phase travel time per unit of slowness and of area, in 1/km, at points away from two ends.

    The points are `from_a_km` and `from_b_km` from the ends of a path of `length_km`, and the
    three broadcast to the shape of the result. Where it is positive, slow ground delays the wave.
    With the wavenumber k, the Earth's radius R, and the three distances as angles a, b and c,

        K = 2 k sin(k R (a + b - c) + pi / 4) / sqrt(8 pi k R |sin a sin b / sin c|).

    This is Xie (2017) eq. 5.2 without attenuation. It is averaged over a Gaussian band whose
    standard deviation is 0.3 of the frequency. Its integral over the sphere is near `length_km`.
    """
    k = 2 * np.pi / wavelength_km
    sin_a = np.abs(np.sin(from_a_km / EARTH_RADIUS_KM))
    sin_b = np.abs(np.sin(from_b_km / EARTH_RADIUS_KM))
    sin_c = np.abs(np.sin(length_km / EARTH_RADIUS_KM))
    spreading = np.sqrt(8 * np.pi * k * EARTH_RADIUS_KM * sin_a * sin_b / sin_c)

    # Across the band, waves that make a long detour fall out of step and cancel.
    detour_rad = k * (from_a_km + from_b_km - length_km)
    band_decay = np.exp(-0.5 * (RELATIVE_BANDWIDTH * detour_rad) ** 2)
    # The amplitude grows with frequency across the band, which adds a term in quadrature.
    quadrature = RELATIVE_BANDWIDTH**2 * detour_rad / 2 * np.cos(detour_rad + np.pi / 4)
    oscillation = np.sin(detour_rad + np.pi / 4) + quadrature
    return np.asarray(2 * k * oscillation * band_decay / spreading)


def _reach_km(paths: Paths, wavelength_km: float) -> float:
    """How far a kernel reaches from its path: the half-width of the last detour's ellipse."""
    detour_km = LAST_DETOUR_WAVELENGTHS * wavelength_km
    return float(np.sqrt(detour_km * (2 * paths.length_km.max() + detour_km)) / 2)


def _sampled_kernels(paths: Paths, points: Grid, wavelength_km: float) -> sparse.csr_array:
    """The weight of each point for each path, (paths, points), with rows that sum to 1."""
    stations, station_of_end = np.unique(paths.ends.reshape(-1, 3), axis=0, return_inverse=True)
    from_a_km, from_b_km = distances_km(stations, points.centres)[station_of_end.reshape(2, -1)]
    longest_km = paths.length_km + LAST_DETOUR_WAVELENGTHS * wavelength_km
    path, point = np.nonzero(from_a_km + from_b_km < longest_km[:, None])

    nearest_km = NEAREST_SPACINGS * points.box.cell_km
    kernel = finite_frequency_kernel(
        np.maximum(from_a_km[path, point], nearest_km),
        np.maximum(from_b_km[path, point], nearest_km),
        paths.length_km[path],
        wavelength_km,
    )
    return _unit_rows(kernel * points.area_km2[point], path, point, from_a_km.shape)


def _blur_width_km(wanted_km: float, cell_deg: float) -> float:
    """The nearest width that cells of this size allow."""
    cell_km = cell_deg * KM_PER_DEGREE
    return float(np.clip(wanted_km, MIN_BLUR_SPACINGS * cell_km, MAX_BLUR_CELLS * cell_km))


def _blur(points: Array, grid: Grid, width_km: float) -> sparse.csr_array:
    """Gaussian weights of the cells around each point. One off the grid takes its nearest cell."""
    # Over a few cells, the chord between two unit vectors is as good as their angle.
    width_rad = width_km / EARTH_RADIUS_KM
    cell_tree = KDTree(grid.centres)
    near = KDTree(points).sparse_distance_matrix(
        cell_tree, BLUR_REACH_SIGMAS * width_rad, output_type="ndarray"
    )
    near_point = near["i"]
    near_cell = near["j"]
    near_weight = np.exp(-0.5 * (near["v"] / width_rad) ** 2) * grid.area_km2[near_cell]

    off_grid = np.setdiff1d(np.arange(len(points)), near_point)
    _, nearest_cell = cell_tree.query(points[off_grid])
    return _unit_rows(
        weight=np.r_[near_weight, np.ones(len(off_grid))],
        row=np.r_[near_point, off_grid],
        column=np.r_[near_cell, nearest_cell],
        shape=(len(points), len(grid)),
    )


def _unit_rows(
    weight: Array, row: Array, column: Array, shape: tuple[int, ...]
) -> sparse.csr_array:
    """A sparse matrix of the given entries, scaled so that each row sums to 1."""
    share = weight / np.bincount(row, weight)[row]
    return sparse.csr_array((share, (row.astype(np.int32), column.astype(np.int32))), shape=shape)
