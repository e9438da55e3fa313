"""From the velocities of paths at one period to a map."""

from dataclasses import replace

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.tomography import validation
from noisemon.science.tomography.appraisal import appraise
from noisemon.science.tomography.evidence import Evidence
from noisemon.science.tomography.grid import DEGREE_DECIMALS, choose_cell_deg
from noisemon.science.tomography.kernels import fat_rays, finite_frequency
from noisemon.science.tomography.options import MapOptions
from noisemon.science.tomography.paths import Paths
from noisemon.science.tomography.problem import Problem, to_relative_slowness, to_velocity
from noisemon.science.tomography.regularise import cautious_weight, without_outliers
from noisemon.science.tomography.result import VelocityMap
from noisemon.science.tomography.sensitivity import Sensitivity

FAR_FIELD_WAVELENGTHS = 2
"""The median path must be this long for the finite-frequency kernel, a far-field one, to hold."""
CLEAR_EVIDENCE = 20
"""The lead in -2 log(evidence) that rays need over those kernels: odds of 22,000 to 1."""
COMPARISON_SMOOTHING_WAVELENGTHS = 0.25
"""The two theories are compared at this one smoothing length, to save trying several."""
CHECKER_RESOLUTIONS = 3
"""The side of a square over the median resolution. Smaller squares test harder, and blur more."""


def velocity_map(paths: Paths, period_s: float, options: MapOptions | None = None) -> VelocityMap:
    """Invert the mean velocities of great-circle paths for a map, in km/s.

    The data d are the relative slownesses, reference / velocity - 1, where the reference is the
    median velocity. The relative slowness m of the cells minimises

        sum((d - G m)^2 / variance) + m Q m

    over the paths that are not outliers. G averages along each path, and Q penalises roughness.
    Raises NotEnoughDataError, with the reason, if the paths give no map.
    """
    options = options or MapOptions()
    traceable = paths.traceable
    found = _map_of_traceable(paths[traceable], period_s, options)
    predicted_km_s = np.full(len(paths), np.nan)
    predicted_km_s[traceable] = found.predicted_km_s
    used = np.zeros(len(paths), bool)
    used[traceable] = found.used
    return replace(found, predicted_km_s=predicted_km_s, used=used)


def _map_of_traceable(paths: Paths, period_s: float, options: MapOptions) -> VelocityMap:
    """Pose the problem: its data, its kernels, its outliers and its smoothing."""
    _require_paths(paths, options.min_paths)
    reference_km_s = float(np.median(paths.velocity_km_s))
    data = to_relative_slowness(paths.velocity_km_s, reference_km_s)
    wavelength_km = reference_km_s * period_s
    cell_deg = options.cell_deg or choose_cell_deg(paths)
    if period_s > options.finite_frequency_s:
        kernels = _long_period_kernels(paths, data, cell_deg, wavelength_km)
    else:
        kernels = fat_rays(paths, cell_deg, wavelength_km)
    problem = without_outliers(paths, kernels, data, options.smoothing_km, options.outlier_sigmas)
    weight = options.smoothing_weight or cautious_weight(problem, options.outlier_sigmas)
    return _solved_map(problem.smoothed(weight), period_s, reference_km_s, weight, options)


def _solved_map(
    problem: Problem,
    period_s: float,
    reference_km_s: float,
    smoothing_weight: float,
    options: MapOptions,
) -> VelocityMap:
    """Solve the problem, and appraise and test the solution."""
    grid = problem.kernels.grid
    aperture_km = problem.paths.aperture_km
    model = problem.solve()
    velocity_km_s = to_velocity(model, reference_km_s)
    predicted_km_s = to_velocity(problem.kernels.forward(model), reference_km_s)

    sigma, resolution_km = appraise(problem, wavelength_km=reference_km_s * period_s)
    inflation = _error_inflation(problem, model)
    path_sigma = float(np.sqrt(np.median(problem.regularisation.variance)))
    crossings = problem.kernels.crossings(problem.used)
    resolved = _resolved(crossings, resolution_km, aperture_km, options)
    checker_km = options.checker_km or _checker_km(resolution_km[resolved], aperture_km)
    planted = validation.checkerboard(grid, checker_km)
    return VelocityMap(
        lat=grid.lat.round(DEGREE_DECIMALS),
        lon=grid.lon.round(DEGREE_DECIMALS),
        velocity_km_s=velocity_km_s,
        # As v = reference / (1 + m), an error in m is v^2 / reference times as large in v.
        sigma_km_s=inflation * sigma * velocity_km_s**2 / reference_km_s,
        resolution_km=resolution_km,
        paths=crossings,
        resolved=resolved,
        checker_input=planted,
        checker_output=validation.recovered(planted, problem),
        predicted_km_s=predicted_km_s,
        used=problem.used,
        period_s=period_s,
        cell_deg=grid.box.cell_deg,
        kernel=problem.kernels.kind.value,
        smoothing_km=problem.regularisation.smoothing_km,
        smoothing_weight=smoothing_weight,
        checker_km=checker_km,
        reference_km_s=reference_km_s,
        error_km_s=inflation * path_sigma * reference_km_s,
        variance_explained=validation.explained(problem.paths.velocity_km_s, predicted_km_s),
        held_out_explained=validation.held_out_explained(problem),
    )


def _require_paths(paths: Paths, min_paths: int) -> None:
    """Paths between the same two places count once, whichever way they run."""
    # As complex numbers, the two places of each path can be put in order.
    end_a = paths.lat_a + 1j * paths.lon_a
    end_b = paths.lat_b + 1j * paths.lon_b
    first, second = np.sort([end_a, end_b], axis=0).tolist()
    distinct = len(set(zip(first, second, strict=True)))
    if distinct < min_paths:
        raise NotEnoughDataError(f"too few paths: {distinct}, and a map needs {min_paths}")


def _long_period_kernels(
    paths: Paths, data: Array, cell_deg: float, wavelength_km: float
) -> Sensitivity:
    """Finite-frequency kernels, unless the paths are too short or the data clearly follow rays.

    A kernel that is wider than the data's own would be undone by false detail in the map.
    """
    rays = fat_rays(paths, cell_deg, wavelength_km)
    if np.median(paths.length_km) < FAR_FIELD_WAVELENGTHS * wavelength_km:
        return rays
    wide_kernels = finite_frequency(paths, cell_deg, wavelength_km)
    lengths_km = [COMPARISON_SMOOTHING_WAVELENGTHS * wavelength_km]
    every_path = np.ones(len(paths), bool)
    ray_cost = Evidence(paths, rays, lengths_km).best(data, every_path).cost
    wide_cost = Evidence(paths, wide_kernels, lengths_km).best(data, every_path).cost
    return rays if ray_cost < wide_cost - CLEAR_EVIDENCE else wide_kernels


def _error_inflation(problem: Problem, model: Array) -> float:
    """The factor by which the used paths miss by more than their errors, in rms; at least 1."""
    chi_squared = problem.residuals(model) ** 2 / problem.regularisation.variance
    rms = float(np.sqrt(np.mean(chi_squared[problem.used])))
    return max(rms, 1)


def _resolved(
    crossings: Array, resolution_km: Array, aperture_km: float, options: MapOptions
) -> Array:
    """The mask of the cells to show. Raises NotEnoughDataError if there is none."""
    limit_km = options.max_resolution_km or aperture_km
    resolved: Array = (crossings >= options.min_cell_paths) & (resolution_km <= limit_km)
    if not resolved.any():
        raise NotEnoughDataError(
            f"no cell is crossed by {options.min_cell_paths} or more paths and resolved to "
            f"{limit_km:.3g} km; the finest resolution is {resolution_km.min():.3g} km"
        )
    return resolved


def _checker_km(resolution_km: Array, aperture_km: float) -> float:
    """The side of squares that the map should resolve, with at least two across the network."""
    resolvable_km = CHECKER_RESOLUTIONS * float(np.median(resolution_km))
    return min(resolvable_km, aperture_km / 2)
