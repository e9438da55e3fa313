"""Angles in degrees, brought into the turn that a caller wants."""

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array

FULL_TURN_DEG = 360
HALF_TURN_DEG = 180
RIGHT_ANGLE_DEG = 90


def wrap_signed_deg(angle_deg: ArrayLike, centre_deg: ArrayLike = 0) -> Array:
    """The same directions, from half a turn below `centre_deg` to just under half a turn above.

    This is the form of a longitude, and of the difference between two azimuths. Any shapes that
    broadcast are taken, and NaN stays NaN.
    """
    from_centre_deg = np.subtract(angle_deg, centre_deg)
    return np.asarray(
        wrap_azimuth_deg(from_centre_deg + HALF_TURN_DEG) - HALF_TURN_DEG + centre_deg
    )


def wrap_azimuth_deg(angle_deg: ArrayLike) -> Array:
    """The same directions, from 0 up to 360, in the same shape."""
    return np.asarray(np.mod(angle_deg, FULL_TURN_DEG))


def wrap_axis_deg(angle_deg: ArrayLike) -> Array:
    """The strike of a line, which has no front or back: from 0 up to 180, in the same shape."""
    return np.asarray(np.mod(angle_deg, HALF_TURN_DEG))


def opposite_deg(azimuth_deg: ArrayLike) -> Array:
    """The azimuths half a turn away, from 0 up to 360, in the same shape."""
    return wrap_azimuth_deg(np.add(azimuth_deg, HALF_TURN_DEG))


def azimuth_of_deg(east: ArrayLike, north: ArrayLike) -> Array:
    """The azimuths of vectors, clockwise from north, from 0 up to 360."""
    return wrap_azimuth_deg(np.degrees(np.arctan2(east, north)))


def angle_between_deg(
    one_deg: ArrayLike, other_deg: ArrayLike, period_deg: float = FULL_TURN_DEG
) -> Array:
    """The smaller angle between directions, or with a period of 180 between axes.

    It runs from 0 to half the period, in the shape to which the arguments broadcast.
    """
    periods_per_turn = FULL_TURN_DEG / period_deg
    stretched_deg = np.subtract(one_deg, other_deg) * periods_per_turn
    return np.asarray(np.abs(wrap_signed_deg(stretched_deg)) / periods_per_turn)
