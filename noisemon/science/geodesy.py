"""Distances and azimuths on the Earth, for many points at once."""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.angles import HALF_TURN_DEG, azimuth_of_deg, wrap_azimuth_deg, wrap_signed_deg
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


class Point(NamedTuple):
    """A place, in degrees north and east."""

    lat: float
    lon: float

    def to(self, lat: Array | float, lon: Array | float) -> Geodesics:
        """The distances and azimuths from here to other places, in the shape of their degrees."""
        return geodesics(self.lat, self.lon, lat, lon)

    def km_to(self, other: "Point") -> float:
        """The distance to another place, on the ellipsoid."""
        return float(self.to(*other).distance_km)

    def offset_km(self, lat: Array | float, lon: Array | float) -> Array:
        """How far other places lie east and north of here, shape (..., 2)."""
        rays = self.to(lat, lon)
        return np.asarray(rays.distance_km[..., None] * heading(rays.azimuth_deg))

    def around(self, east_km: Array | float, north_km: Array | float) -> tuple[Array, Array]:
        """The latitudes and longitudes at these offsets from here, in the offsets' shape."""
        azimuth_deg = azimuth_of_deg(east_km, north_km)
        distance_km = np.hypot(east_km, north_km)
        return destination(self.lat, self.lon, azimuth_deg, distance_km)

    def moved(self, east_km: float, north_km: float) -> "Point":
        """The place at this offset from here."""
        lat, lon = self.around(east_km, north_km)
        return Point(float(lat), float(lon))


def heading(azimuth_deg: Array | float) -> Array:
    """Unit vectors of east and north, shape (..., 2), for azimuths clockwise from north."""
    azimuth_rad = np.radians(azimuth_deg)
    return np.stack([np.sin(azimuth_rad), np.cos(azimuth_rad)], axis=-1)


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
