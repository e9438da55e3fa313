"""From the velocities of paths at one period to a map."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.tomography import appraisal
from noisemon.science.tomography.evidence import Evidence, Regularisation
from noisemon.science.tomography.grid import choose_cell_deg
from noisemon.science.tomography.kernels import Sensitivity, fat_rays, finite_frequency
from noisemon.science.tomography.paths import Paths
from noisemon.science.tomography.regularise import cautious_weight, stiffened, without_outliers
from noisemon.science.tomography.result import VelocityMap
from noisemon.science.tomography.solver import penalty, solve

CHECKER_CHANGE = 0.06
_CLEARLY = 20
_FAR_FIELD = 2
"""The wavelengths that the median path must span for the finite-frequency kernel to hold."""
_LEAST_SLOWNESS = 0.25
"""Of the reference. It keeps a velocity finite where wild data would carry it through zero."""


@dataclass(frozen=True)
class MapOptions:
    """What is None is chosen from the data.

    `smoothing_km` is the length below which anomalies are smoothed away, and `smoothing_weight`
    multiplies the penalty of greatest evidence. Residuals beyond `outlier_sigmas` robust standard
    deviations are outliers. Kernels are tried at periods over `finite_frequency_s`. A cell is
    resolved if `min_cell_paths` cross it and its resolution is finer than `max_resolution_km`, by
    default the distance across the network.
    """

    cell_deg: float | None = None
    smoothing_km: float | None = None
    smoothing_weight: float | None = None
    outlier_sigmas: float = 4.0
    finite_frequency_s: float = 50.0
    min_paths: int = 10
    min_cell_paths: int = 1
    max_resolution_km: float | None = None
    checker_km: float | None = None


def velocity_map(paths: Paths, period_s: float, options: MapOptions | None = None) -> VelocityMap:
    """Invert for slowness along great circles. Raises NotEnoughDataError with the reason."""
    options, traceable = options or MapOptions(), paths.traceable
    paths = paths[traceable]
    _require_paths(paths, options.min_paths)
    reference = float(np.median(paths.velocity_km_s))
    data, wavelength_km = reference / paths.velocity_km_s - 1, reference * period_s
    cell_deg = options.cell_deg or choose_cell_deg(paths)
    kernels = _kernels(paths, data, cell_deg, wavelength_km, period_s > options.finite_frequency_s)
    chosen, used = without_outliers(
        paths, kernels, data, options.smoothing_km, options.outlier_sigmas
    )
    weight = options.smoothing_weight or cautious_weight(
        paths, kernels, data, chosen, used, options.outlier_sigmas
    )
    chosen, grid = stiffened(chosen, weight), kernels.grid
    model = solve(kernels, used / chosen.variance, chosen.precision, data)
    velocity, fitted = _velocity(model, reference), kernels.forward(model)
    excess = max(float(np.mean(((data - fitted) ** 2 / chosen.variance)[used])) ** 0.5, 1)
    sigma, resolution_km = _appraise(paths, wavelength_km, kernels, chosen, used)
    crossings = kernels.crossings(used)
    resolved = _resolved(crossings, resolution_km, paths.aperture_km, options)
    typical_km = 3 * float(np.median(resolution_km[resolved]))
    checker_km = options.checker_km or min(typical_km, paths.aperture_km / 2)
    planted = CHECKER_CHANGE * appraisal.checkerboard(grid, checker_km)
    predicted = _velocity(fitted, reference)
    all_predicted, all_used = np.full(len(traceable), np.nan), traceable.copy()
    all_predicted[traceable], all_used[traceable] = predicted, used
    return VelocityMap(
        lat=grid.lat.round(8),
        lon=grid.lon.round(8),
        velocity_km_s=velocity,
        sigma_km_s=excess * sigma * velocity**2 / reference,
        resolution_km=resolution_km,
        paths=crossings,
        resolved=resolved,
        checker_input=planted,
        checker_output=_recovered(planted, kernels, chosen, used),
        predicted_km_s=all_predicted,
        used=all_used,
        period_s=period_s,
        cell_deg=grid.box.cell_deg,
        kernel=kernels.name,
        smoothing_km=chosen.smoothing_km,
        smoothing_weight=weight,
        checker_km=checker_km,
        reference_km_s=reference,
        error_km_s=excess * float(np.sqrt(np.median(chosen.variance))) * reference,
        variance_explained=explained(paths.velocity_km_s, predicted),
        held_out_explained=_held_out(kernels, chosen, used, data),
    )


def explained(observed: Array, predicted: Array) -> float:
    """The share of the variance that the prediction accounts for. NaN if there is none."""
    if np.ptp(observed) == 0:
        return float("nan")
    return float(1 - np.mean((observed - predicted) ** 2) / np.var(observed))


def _require_paths(paths: Paths, least: int) -> None:
    ends = np.sort([paths.lat_a + 1j * paths.lon_a, paths.lat_b + 1j * paths.lon_b], axis=0)
    distinct = len(set(zip(*ends.tolist(), strict=True)))
    if distinct < least:
        raise NotEnoughDataError(f"too few paths: {distinct}, and a map needs {least}")


def _kernels(
    paths: Paths, data: Array, cell_deg: float, wavelength_km: float, long: bool
) -> Sensitivity:
    """Long periods get finite-frequency kernels, unless the data clearly follow rays instead.

    A kernel that is wider than the data's own would be undone by false detail in the map.
    """
    rays = fat_rays(paths, cell_deg, wavelength_km)
    if not long or np.median(paths.length_km) < _FAR_FIELD * wavelength_km:
        return rays
    wide, everything = finite_frequency(paths, cell_deg, wavelength_km), np.ones(len(paths), bool)
    of_rays, of_wide = (
        Evidence(paths, each, [wavelength_km / 4]).best(data, everything).cost
        for each in (rays, wide)
    )
    return rays if of_rays < of_wide - _CLEARLY else wide


def _velocity(relative_slowness: Array, reference_km_s: float) -> Array:
    return np.asarray(reference_km_s / np.maximum(1 + relative_slowness, _LEAST_SLOWNESS))


def _appraise(
    paths: Paths,
    wavelength_km: float,
    kernels: Sensitivity,
    chosen: Regularisation,
    used: Array,
) -> tuple[Array, Array]:
    """On the map's own grid, or from the nearest cell of a coarser one if that is too large."""
    coarse, precision = kernels, chosen.precision
    while len(coarse.grid) > appraisal.MAX_CELLS:
        cell_deg = coarse.grid.box.cell_deg * np.sqrt(1.3 * len(coarse.grid) / appraisal.MAX_CELLS)
        build = fat_rays if kernels.name == "fat-ray" else finite_frequency
        coarse = build(paths, float(cell_deg), wavelength_km)
        lengths_km = chosen.smoothing_km, paths.aperture_km / 2
        precision = penalty(coarse.grid, coarse.crossings(used), *lengths_km) / chosen.signal
    sigma, resolution_km = appraisal.appraise(coarse, used / chosen.variance, precision)
    nearest = KDTree(coarse.grid.centres).query(kernels.grid.centres)[1]
    return sigma[nearest], resolution_km[nearest]


def _resolved(
    crossings: Array, resolution_km: Array, aperture_km: float, options: MapOptions
) -> Array:
    limit_km = options.max_resolution_km or aperture_km
    resolved: Array = (crossings >= options.min_cell_paths) & (resolution_km <= limit_km)
    if not resolved.any():
        raise NotEnoughDataError(
            f"no cell is crossed by {options.min_cell_paths} or more paths and resolved to "
            f"{limit_km:.3g} km; the finest resolution is {resolution_km.min():.3g} km"
        )
    return resolved


def _recovered(planted: Array, kernels: Sensitivity, chosen: Regularisation, used: Array) -> Array:
    """The image of a pattern through the same paths, errors and smoothing (Xie 2017, 5.5)."""
    noise = np.random.default_rng(0).normal(0, np.sqrt(chosen.variance))
    data = kernels.forward(1 / (1 + planted) - 1) + noise
    model = solve(kernels, used / chosen.variance, chosen.precision, data, tolerance=1e-3)
    return _velocity(model, 1) - 1


def _held_out(kernels: Sensitivity, chosen: Regularisation, used: Array, data: Array) -> float:
    """Each fifth of the paths is predicted from the rest. Of many paths, one fifth is enough."""
    fold = np.random.default_rng(0).permutation(len(data)) % 5
    predicted = np.full(len(data), np.nan)
    for out in (fold == k for k in range(1 if len(data) > 2000 else 5)):
        weights = (used & ~out) / chosen.variance
        predicted[out] = kernels.forward(
            solve(kernels, weights, chosen.precision, data, None, 1e-3)
        )[out]
    done = np.isfinite(predicted)
    return explained(_velocity(data[done], 1), _velocity(predicted[done], 1))
