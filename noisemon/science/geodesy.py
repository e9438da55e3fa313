"""Distances and azimuths on the Earth, for many points at once."""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.angles import HALF_TURN_DEG, wrap_azimuth_deg, wrap_signed_deg
from noisemon.science.arrays import Array

if TYPE_CHECKING:
    from pyproj import Geod

EARTH_RADIUS_KM = 6371.0
"""The radius of the mean sphere."""
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / HALF_TURN_DEG
METRES_PER_KM = 1000


@dataclass(frozen=True)
class Geodesics:
    """Azimuths are clockwise from north: of B seen from A, and back, of A seen from B."""

    distance_km: Array
    azimuth_deg: Array
    back_azimuth_deg: Array


def geodesics(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Geodesics:
    """The shortest paths from points A to points B on the WGS84 ellipsoid.

    The coordinates are in degrees, and broadcast to the shape of the results. Azimuths run from
    0 up to 360. Where A and B coincide, B is taken to lie due north.
    """
    lat_a, lon_a, lat_b, lon_b = _broadcast(lat_a, lon_a, lat_b, lon_b)
    azimuth_deg, back_azimuth_deg, distance_m = _ellipsoid().inv(lon_a, lat_a, lon_b, lat_b)
    coincide = np.asarray(distance_m) == 0
    return Geodesics(
        distance_km=np.asarray(distance_m)[()] / METRES_PER_KM,
        azimuth_deg=np.where(coincide, 0.0, wrap_azimuth_deg(azimuth_deg))[()],
        back_azimuth_deg=np.where(coincide, HALF_TURN_DEG, wrap_azimuth_deg(back_azimuth_deg)),
    )


def destination(
    lat: ArrayLike, lon: ArrayLike, azimuth_deg: ArrayLike, distance_km: ArrayLike
) -> tuple[Array, Array]:
    """The latitudes and longitudes reached along great circles of the mean sphere.

    Angles are in degrees, with azimuths clockwise from north. The arguments broadcast to the
    shape of the results.
    """
    lat, lon, azimuth_deg, distance_km = _broadcast(lat, lon, azimuth_deg, distance_km)
    end_lon, end_lat, _ = _sphere().fwd(lon, lat, azimuth_deg, distance_km * METRES_PER_KM)
    return np.asarray(end_lat)[()], wrap_signed_deg(end_lon)[()]


def unit_vectors(lat: ArrayLike, lon: ArrayLike) -> Array:
    """Points on the unit sphere, shape (..., 3), from degrees. The last axis points north."""
    lat_rad = np.radians(lat)
    lon_rad = np.radians(lon)
    x = np.cos(lat_rad) * np.cos(lon_rad)
    y = np.cos(lat_rad) * np.sin(lon_rad)
    return np.stack([x, y, np.sin(lat_rad)], axis=-1)


def _broadcast(*values: ArrayLike) -> list[Array]:
    """pyproj wants arrays of one shape."""
    return [np.array(each, float, order="C") for each in np.broadcast_arrays(*values)]


@cache
def _ellipsoid() -> "Geod":
    # Imported late, so that commands which measure no distance start a tenth of a second sooner.
    from pyproj import Geod

    return Geod(ellps="WGS84")


@cache
def _sphere() -> "Geod":
    from pyproj import Geod

    return Geod(a=EARTH_RADIUS_KM * METRES_PER_KM, f=0)
