"""The epicentre and origin time of least absolute misfit (Xie 2017, eq. 6.2).

    misfit = sum(weight * |time - origin time - distance * slowness|)

The weights sum to 1, so the misfit is in seconds.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point, geodesics
from noisemon.science.location.confidence import confidence, design_matrix
from noisemon.science.location.coverage import FEWEST_STATIONS, require_coverage
from noisemon.science.location.error_model import expected_error_s
from noisemon.science.location.least_absolute import fit_least_absolute, weighted_median
from noisemon.science.location.solution import Arrivals, Location, Status, UnlocatedError

_GRID_STEPS = 10
"""The grid has this many steps each way from its centre. It need only find the right valley of
the misfit, and its cost grows as the square of this."""
_MAX_MOVES = 20
"""At one grid step a move, this lets the refinement cross the whole grid."""
_SETTLED_STEPS = 1e-3
"""A move shorter than this share of a grid step ends the refinement: 5 m in a search of 50 km."""
_TINY_KM = 1e-12
"""Stands in for a move of no length, which cannot be divided by."""


@dataclass(frozen=True)
class Search:
    """How far from its starting point an epicentre is sought, and the widest azimuthal gap.

    A measurement agrees with a solution if its residual is within `tolerance` times the sum of
    its period and half the travel time between the source and the reference.
    """

    radius_km: float = 50.0
    max_gap_deg: float = 250.0
    tolerance: float = 0.5


class _Fit(NamedTuple):
    """A solution that has not been judged yet."""

    epicentre: Point
    time_s: float
    residual_s: Array


def locate(arrivals: Arrivals, start: Point, offset_km: float, search: Search) -> Location:
    """The location that fits the arrivals best, near `start`, with its errors.

    `offset_km` is how far from the source the paths were calibrated. It sets the error expected
    of the calibration. Raises UnlocatedError where the answer could not be trusted.
    """
    first_arrival = arrivals.station_index().first_arrival
    rays = start.to(arrivals.lat[first_arrival], arrivals.lon[first_arrival])
    if len(first_arrival) < FEWEST_STATIONS:
        # This raises. Other flaws of coverage are judged from the solution, not from the start.
        require_coverage(rays.azimuth_deg, search.max_gap_deg)

    weight = 1 / expected_error_s(arrivals, offset_km)
    weight /= weight.sum()
    # In a small network, a grid that reached far beyond the stations would be too coarse.
    radius_km = min(search.radius_km, float(np.median(rays.distance_km)))
    best_node = _best_grid_node(arrivals, weight, start, radius_km)
    fit = _refine(arrivals, weight, best_node, radius_km / _GRID_STEPS)

    if fit.epicentre.km_to(start) > search.radius_km:
        # Poor coverage lets a solution run away, and is then the more useful reason to give.
        require_coverage(rays.azimuth_deg, search.max_gap_deg)
        raise UnlocatedError(Status.POOR_FIT, f"the best fit lies beyond {search.radius_km:g} km")
    return _judged(fit, arrivals, weight, offset_km, search)


def misfit_surface(arrivals: Arrivals, weight: Array, centre: Point, steps_km: Array) -> Array:
    """The misfit in seconds on a square grid, each node at its own best origin time.

    The result is indexed (north, east), with both axes at `steps_km` from `centre`. `weight` is
    each arrival's, and sums to 1.
    """
    first_arrival, station_of_arrival = arrivals.station_index()
    east_km, north_km = np.meshgrid(steps_km, steps_km)
    lat, lon = centre.around(east_km, north_km)
    rays = geodesics(
        lat[..., None], lon[..., None], arrivals.lat[first_arrival], arrivals.lon[first_arrival]
    )
    travel_s = rays.distance_km[..., station_of_arrival] * arrivals.slowness_s_km
    implied_origin_s = arrivals.time_s - travel_s
    residual_s = implied_origin_s - weighted_median(implied_origin_s, weight)
    return np.asarray(np.abs(residual_s) @ weight)


def _best_grid_node(arrivals: Arrivals, weight: Array, centre: Point, radius_km: float) -> Point:
    steps_km = np.linspace(-radius_km, radius_km, 2 * _GRID_STEPS + 1)
    misfit_s = misfit_surface(arrivals, weight, centre, steps_km)
    row, column = np.unravel_index(misfit_s.argmin(), misfit_s.shape)
    return centre.moved(east_km=steps_km[column], north_km=steps_km[row])


def _refine(arrivals: Arrivals, weight: Array, epicentre: Point, grid_step_km: float) -> _Fit:
    """Linearise the times about the epicentre and move it to their best fit, until it settles."""
    for _ in range(_MAX_MOVES):
        rays = epicentre.to(arrivals.lat, arrivals.lon)
        implied_origin_s = arrivals.time_s - rays.distance_km * arrivals.slowness_s_km
        design = design_matrix(rays.azimuth_deg, arrivals.slowness_s_km)
        unmoved = np.array([0, 0, weighted_median(implied_origin_s, weight)[0]])
        solution = fit_least_absolute(design, implied_origin_s, weight, guess=unmoved)
        east_km, north_km, origin_s = solution

        # The linear times hold only nearby, so a move is cut to one grid step.
        move_km = float(np.hypot(east_km, north_km))
        shortening = min(1, grid_step_km / max(move_km, _TINY_KM))
        epicentre = epicentre.moved(east_km * shortening, north_km * shortening)
        if move_km < _SETTLED_STEPS * grid_step_km:
            break
    residual_s = implied_origin_s - design @ solution
    return _Fit(epicentre, float(origin_s), residual_s)


def _judged(
    fit: _Fit, arrivals: Arrivals, weight: Array, offset_km: float, search: Search
) -> Location:
    """The fit with its errors. Raises UnlocatedError if its coverage or its residuals are poor."""
    azimuth_deg = fit.epicentre.to(arrivals.lat, arrivals.lon).azimuth_deg
    station_azimuth_deg = azimuth_deg[arrivals.station_index().first_arrival]
    gap_deg = require_coverage(station_azimuth_deg, search.max_gap_deg)
    agrees = _agreeing_stations(arrivals, fit.residual_s, offset_km, search.tolerance)
    _require_majority(agrees)
    require_coverage(station_azimuth_deg[agrees], search.max_gap_deg)

    ellipse, time_sigma_s = confidence(arrivals, fit.residual_s, azimuth_deg, offset_km)
    if ellipse.major_km > search.radius_km:
        reason = f"the confidence ellipse reaches {ellipse.major_km:.0f} km, beyond the search"
        raise UnlocatedError(Status.POOR_FIT, reason)
    return Location(
        epicentre=fit.epicentre,
        time_s=fit.time_s,
        time_sigma_s=time_sigma_s,
        ellipse=ellipse,
        gap_deg=gap_deg,
        misfit_s=float(weight @ np.abs(fit.residual_s)),
        arrivals=arrivals,
        residual_s=fit.residual_s,
        weight=weight,
    )


def _agreeing_stations(
    arrivals: Arrivals, residual_s: Array, offset_km: float, tolerance: float
) -> Array:
    """For each station, whether at least half of its arrivals agree, as `Search` defines it."""
    scale_s = arrivals.period_s + offset_km * arrivals.slowness_s_km / 2
    close = np.abs(residual_s) < tolerance * scale_s
    station_of_arrival = arrivals.station_index().station_of_arrival
    close_count = np.bincount(station_of_arrival, close)
    arrival_count = np.bincount(station_of_arrival)
    return np.asarray(2 * close_count >= arrival_count)


def _require_majority(agrees: Array) -> None:
    """Any three stations can be fitted exactly, so at least half of the others must agree too."""
    count = len(agrees)
    spare = count - FEWEST_STATIONS
    needed = FEWEST_STATIONS + (spare + 1) // 2
    if agrees.sum() < needed:
        reason = f"no epicentre fits: only {agrees.sum()} of {count} stations agree on the best"
        raise UnlocatedError(Status.POOR_FIT, reason)
