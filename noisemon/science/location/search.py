"""The epicentre and origin time of least absolute misfit (Xie 2017, eq. 6.2)."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import geodesics
from noisemon.science.location.confidence import confidence, expected_error_s, weighted_median
from noisemon.science.location.coverage import FEWEST_STATIONS, require_coverage
from noisemon.science.location.solution import Arrivals, Location, Point, UnlocatedError, heading


@dataclass(frozen=True)
class Search:
    """How far from its starting point an epicentre is sought, and the widest azimuthal gap.

    A measurement agrees with a solution if its residual is within `tolerance` times the sum of
    its period and half the travel time between the source and the reference.
    """

    radius_km: float = 50.0
    max_gap_deg: float = 250.0
    tolerance: float = 0.5


def locate(arrivals: Arrivals, start: Point, offset_km: float, search: Search) -> Location:
    """A grid search, polished by reweighted least squares.

    `offset_km` is how far from the source the paths were calibrated. It sets the error expected
    of the calibration. Raises UnlocatedError where the answer could not be trusted.
    """
    first = np.unique(arrivals.station, return_index=True)[1]
    paths = start.to(arrivals.lat[first], arrivals.lon[first])
    if len(first) < FEWEST_STATIONS:
        require_coverage(paths.azimuth_deg, search.max_gap_deg)
    weight = 1 / expected_error_s(arrivals, offset_km)
    weight /= weight.sum()
    radius_km = min(search.radius_km, float(np.median(paths.distance_km)))
    steps_km = np.linspace(-radius_km, radius_km, 21)
    misfit_s = misfit_surface(arrivals, weight, start, steps_km)
    north, east = np.unravel_index(misfit_s.argmin(), misfit_s.shape)
    nearest = start.moved(steps_km[east], steps_km[north])
    epicentre, time_s, residual_s = _polish(arrivals, weight, nearest, radius_km / 10)
    if epicentre.km_to(start) > search.radius_km:
        require_coverage(paths.azimuth_deg, search.max_gap_deg)
        raise UnlocatedError("poor-fit", f"the best fit lies beyond {search.radius_km:g} km")
    azimuth_deg = epicentre.to(arrivals.lat, arrivals.lon).azimuth_deg
    gap_deg = require_coverage(azimuth_deg[first], search.max_gap_deg)
    scale_s = arrivals.period_s + offset_km * arrivals.slowness_s_km / 2
    _require_fit(arrivals, np.abs(residual_s) < search.tolerance * scale_s, azimuth_deg, search)
    ellipse, time_sigma_s = confidence(arrivals, residual_s, azimuth_deg, offset_km)
    if ellipse.major_km > search.radius_km:
        reason = f"the confidence ellipse reaches {ellipse.major_km:.0f} km, beyond the search"
        raise UnlocatedError("poor-fit", reason)
    quality = ellipse, gap_deg, float(weight @ np.abs(residual_s))
    return Location(epicentre, time_s, time_sigma_s, *quality, arrivals, residual_s, weight)


def misfit_surface(arrivals: Arrivals, weight: Array, centre: Point, steps_km: Array) -> Array:
    """The misfit in seconds as (north, east) of the centre, each at its own best origin time."""
    _, first, which = np.unique(arrivals.station, return_index=True, return_inverse=True)
    lat, lon = (each[..., None] for each in centre.around(*np.meshgrid(steps_km, steps_km)))
    distance_km = geodesics(lat, lon, arrivals.lat[first], arrivals.lon[first]).distance_km
    delay_s = arrivals.time_s - distance_km[..., which] * arrivals.slowness_s_km
    return np.asarray(np.abs(delay_s - weighted_median(delay_s, weight)) @ weight)


def _polish(
    arrivals: Arrivals, weight: Array, epicentre: Point, stride_km: float
) -> tuple[Point, float, Array]:
    """The misfit's corner is rounded over a tenth of the mean residual, so that its least
    value is at one point."""
    for _ in range(20):
        paths = epicentre.to(arrivals.lat, arrivals.lon)
        delay_s = arrivals.time_s - paths.distance_km * arrivals.slowness_s_km
        slopes = -heading(paths.azimuth_deg) * arrivals.slowness_s_km[:, None]
        design = np.column_stack([slopes, np.ones(len(arrivals))])
        step = np.array([0, 0, weighted_median(delay_s, weight)[0]])
        for _ in range(20):
            residual_s = delay_s - design @ step
            corner_s = 0.1 * np.abs(residual_s).mean() + 1e-9
            scaled = design.T * weight / np.hypot(residual_s, corner_s)
            step = np.linalg.lstsq(scaled @ design, scaled @ delay_s, rcond=1e-10)[0]
        length_km = float(np.hypot(*step[:2]))
        epicentre = epicentre.moved(*step[:2] * min(1, stride_km / max(length_km, 1e-12)))
        if length_km < 1e-3 * stride_km:
            break
    return epicentre, float(step[2]), delay_s - design @ step


def _require_fit(arrivals: Arrivals, close: Array, azimuth_deg: Array, search: Search) -> None:
    """Most stations must agree with the solution, and those that do must surround the event."""
    _, first, which = np.unique(arrivals.station, return_index=True, return_inverse=True)
    agree = 2 * np.bincount(which, close) >= np.bincount(which)
    if agree.sum() < min(len(first), (len(first) + FEWEST_STATIONS + 1) // 2):
        reason = f"no epicentre fits: only {agree.sum()} of {len(first)} stations agree on the best"
        raise UnlocatedError("poor-fit", reason)
    require_coverage(azimuth_deg[first[agree]], search.max_gap_deg)
