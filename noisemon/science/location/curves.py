"""Location from group-velocity curves that have already been measured."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisemon.errors import InputError
from noisemon.science.angles import FULL_TURN_DEG, RIGHT_ANGLE_DEG
from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point
from noisemon.science.location.search import Search, locate
from noisemon.science.location.solution import Arrivals, Location, Wave


@dataclass(frozen=True)
class StationCurves:
    """One remote station's group velocities, as rows of (period in s, velocity in km/s).

    `event` is measured on the event's record, with the catalogue's epicentre and origin time.
    `noise` is measured on the station's correlation with the reference station.
    """

    station: str
    lat: float
    lon: float
    event: ArrayLike
    noise: ArrayLike
    wave: Wave = "rayleigh"


def locate_from_curves(
    curves: Sequence[StationCurves],
    catalogue: tuple[float, float],
    reference: tuple[float, float],
    search: Search | None = None,
) -> Location:
    """The epicentre and origin time that best fit the group times (Xie 2017, eq. 6.2).

    `catalogue` and `reference` are the latitude and longitude of the catalogue's epicentre and
    of the reference station. The event's periods count equally, and those beyond a noise curve's
    ends are left out. Raises UnlocatedError, with the reason, if the data do not fix a place.
    """
    start = _checked_point(*catalogue, name="the catalogue's epicentre")
    arrivals = Arrivals.joined([_arrivals(station, start) for station in curves])
    reference_place = _checked_point(*reference, name="the reference station")
    return locate(arrivals, start, start.km_to(reference_place), search or Search())


def _arrivals(curves: StationCurves, catalogue: Point) -> Arrivals:
    """The event's group times at one station, with the slownesses of its noise curve."""
    station = curves.station
    place = _checked_point(curves.lat, curves.lon, name=station)
    period_s, event_km_s = _checked_curve(curves.event, f"the event curve of {station}")
    noise_period_s, noise_km_s = _checked_curve(curves.noise, f"the noise curve of {station}")
    path_km_s = np.interp(period_s, noise_period_s, noise_km_s, left=np.nan, right=np.nan)

    # The event's velocities came from the catalogue's distance, so that gives the times back.
    time_s = catalogue.km_to(place) / event_km_s
    return Arrivals.at(station, place, curves.wave, period_s, time_s, 1 / path_km_s, sigma_s=0)


def _checked_point(lat: float, lon: float, name: str) -> Point:
    on_globe = abs(lat) <= RIGHT_ANGLE_DEG and abs(lon) <= FULL_TURN_DEG
    if not on_globe:
        raise InputError(f"{name} lies at {lat}, {lon}, off the globe")
    return Point(lat, lon)


def _checked_curve(curve: ArrayLike, name: str) -> tuple[Array, Array]:
    """Ascending periods, with the mean velocity where one is repeated. NaN is no measurement."""
    problem = f"{name} must be rows of a positive period and velocity"
    rows = np.asarray(curve, float)
    if rows.ndim != 2 or rows.shape[1] != 2:
        raise InputError(problem)
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) == 0 or (rows <= 0).any():
        raise InputError(problem)

    period_s, period_of_row = np.unique(rows[:, 0], return_inverse=True)
    velocity_km_s = np.bincount(period_of_row, rows[:, 1]) / np.bincount(period_of_row)
    return period_s, velocity_km_s
