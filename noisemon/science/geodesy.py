"""Distances and azimuths on the WGS84 ellipsoid, for many points at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180
_MAJOR_KM = 6378.137
_FLATTENING = 1 / 298.257223563
_MINOR_KM = _MAJOR_KM * (1 - _FLATTENING)


@dataclass(frozen=True)
class Geodesics:
    """Azimuths are clockwise from north: of B seen from A, and back, of A seen from B."""

    distance_km: Array
    azimuth_deg: Array
    back_azimuth_deg: Array


def geodesics(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Geodesics:
    """Vincenty's inverse solution, broadcast over arrays of degrees.

    The iteration count is fixed, so points within a degree of antipodal are only approximate.
    """
    f = _FLATTENING
    u_a, u_b = (np.arctan((1 - f) * np.tan(np.radians(lat))) for lat in (lat_a, lat_b))
    sin_a, cos_a, sin_b, cos_b = np.sin(u_a), np.cos(u_a), np.sin(u_b), np.cos(u_b)
    longitude = omega = np.radians(np.subtract(lon_b, lon_a))
    for _ in range(6):
        east, north = cos_b * np.sin(omega), cos_a * sin_b - sin_a * cos_b * np.cos(omega)
        sin_arc, cos_arc = np.hypot(east, north), sin_a * sin_b + cos_a * cos_b * np.cos(omega)
        arc = np.arctan2(sin_arc, cos_arc)
        sin_alpha = cos_a * east / np.maximum(sin_arc, 1e-300)
        cos2_alpha = 1 - sin_alpha**2
        middle = cos_arc - 2 * sin_a * sin_b / np.maximum(cos2_alpha, 1e-12)
        c = f / 16 * cos2_alpha * (4 + f * (4 - 3 * cos2_alpha))
        swing = cos_arc * (2 * middle**2 - 1)
        omega = longitude + (1 - c) * f * sin_alpha * (arc + c * sin_arc * (middle + c * swing))
    u2 = cos2_alpha * (_MAJOR_KM**2 / _MINOR_KM**2 - 1)
    scale = 1 + u2 / 16384 * (4096 + u2 * (-768 + 320 * u2))
    b = u2 / 1024 * (256 + u2 * (-128 + 74 * u2))
    back = np.arctan2(-cos_a * np.sin(omega), sin_a * cos_b - cos_a * sin_b * np.cos(omega))
    return Geodesics(
        distance_km=_MINOR_KM * scale * (arc - b * sin_arc * (middle + b / 4 * swing)),
        azimuth_deg=np.degrees(np.arctan2(east, north)) % 360,
        back_azimuth_deg=np.where(sin_arc == 0, 180, np.degrees(back) % 360),
    )


def unit_vectors(lat: ArrayLike, lon: ArrayLike) -> Array:
    """Points on the unit sphere, shape (..., 3)."""
    phi, lam = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def destination(
    lat: ArrayLike, lon: ArrayLike, azimuth_deg: ArrayLike, distance_km: ArrayLike
) -> tuple[Array, Array]:
    """Latitude and longitude reached along a great circle of the mean sphere."""
    phi, heading = np.radians(lat), np.radians(azimuth_deg)
    arc = np.asarray(distance_km) / EARTH_RADIUS_KM
    sin_end = np.sin(phi) * np.cos(arc) + np.cos(phi) * np.sin(arc) * np.cos(heading)
    turn = np.arctan2(
        np.sin(heading) * np.sin(arc) * np.cos(phi), np.cos(arc) - np.sin(phi) * sin_end
    )
    return np.degrees(np.arcsin(sin_end)), (np.add(lon, np.degrees(turn)) + 180) % 360 - 180
