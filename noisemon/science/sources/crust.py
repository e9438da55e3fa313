"""Shear waves reflected from the Moho, beneath one flat and uniform layer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array


@dataclass(frozen=True)
class Crust:
    """The ranges that are searched, for one uniform layer over the mantle.

    The defaults span continental crust, from a rift to a high plateau.
    """

    moho_km: tuple[float, float] = (15.0, 70.0)
    vs_km_s: tuple[float, float] = (3.3, 3.9)
    mantle_vs_km_s: float = 4.5


def reflection_time_s(
    distance_km: ArrayLike, moho_km: ArrayLike, vs_km_s: ArrayLike, bounces: int = 1
) -> Array:
    """t = sqrt(d^2 + (2 n H)^2) / Vs, for a distance d and n bounces off a Moho at depth H.

    One bounce is SmS. The arguments broadcast to the shape of the result.
    """
    vertical_km = 2 * bounces * np.asarray(moho_km)
    return np.asarray(np.hypot(distance_km, vertical_km) / vs_km_s)


def critical_distance_km(
    moho_km: ArrayLike, vs_km_s: ArrayLike, mantle_vs_km_s: float, bounces: int = 1
) -> Array:
    """The distance from which the reflection is total, and so strong: 2 n H tan(i).

    By Snell's law, sin(i) = Vs / mantle Vs. The arguments broadcast to the shape of the result.
    """
    critical_rad = np.arcsin(np.asarray(vs_km_s) / mantle_vs_km_s)
    vertical_km = 2 * bounces * np.asarray(moho_km)
    return np.asarray(vertical_km * np.tan(critical_rad))
