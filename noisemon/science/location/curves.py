"""Location from group-velocity curves that have already been measured."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.science.location.search import Search, locate
from noisemon.science.location.solution import Arrivals, Location, Point, Wave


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
    start, parts = _point(*catalogue, "the catalogue's epicentre"), []
    for each in curves:
        place = _point(each.lat, each.lon, each.station)
        period_s, event_km_s = _columns(each.event, f"the event curve of {each.station}")
        noise = _columns(each.noise, f"the noise curve of {each.station}")
        noise_km_s = np.interp(period_s, *noise, left=np.nan, right=np.nan)
        time_s = start.km_to(place) / event_km_s
        parts.append(
            Arrivals.at(each.station, place, each.wave, period_s, time_s, 1 / noise_km_s, 0)
        )
    offset_km = start.km_to(_point(*reference, "the reference station"))
    return locate(Arrivals.joined(parts), start, offset_km, search or Search())


def _point(lat: float, lon: float, name: str) -> Point:
    if not (abs(lat) <= 90 and abs(lon) <= 360):
        raise InputError(f"{name} lies at {lat}, {lon}, off the globe")
    return Point(lat, lon)


def _columns(curve: ArrayLike, name: str) -> tuple[Array, Array]:
    """Ascending periods, with the mean velocity where one is repeated. NaN is no measurement."""
    rows = np.asarray(curve, float)
    rows = rows[np.isfinite(rows).all(axis=1)] if rows.ndim == 2 else np.empty((0, 0))
    if rows.shape[1] != 2 or not len(rows) or (rows <= 0).any():
        raise InputError(f"{name} must be rows of a positive period and velocity")
    period_s, which = np.unique(rows[:, 0], return_inverse=True)
    return period_s, np.bincount(which, rows[:, 1]) / np.bincount(which)
