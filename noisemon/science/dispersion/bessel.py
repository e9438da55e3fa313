"""The phase of a noise correlation close to its virtual source.

The spectrum is J0(kr) on the vertical component, and J0(kr) - J2(kr) on the horizontals (Aki 1957).
Both methods read it as a multiple of cos(phase - pi/4). That phase is kr in the far field, but
differs from it within a few wavelengths, and the functions here take the difference out.
"""

from functools import cache

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.green import FAR_FIELD_PHASE_RAD

TABLE_RANGE_RAD = (1.2, 2000)
"""The kr that is tabulated: from below the first zero of either spectrum, to where the correction
is under a thousandth of a radian."""

TABLE_POINTS = 400
"""These lie 2% apart in kr, which is close enough for linear interpolation."""

VERTICAL_EXCESS = -1 / 8
HORIZONTAL_EXCESS = 7 / 8
"""The b in phase = kr + b / kr, from the expansion of the Hankel functions for large kr."""

MIN_EXPANSION_KR_RAD = np.pi
"""The expansion fails within half a wavelength, so its correction is held level there."""


def true_kr(phase_rad: Array, horizontal: bool) -> Array:
    """The kr at which J0, or J0 - J2 for horizontals, has the phase of cos(phase - pi/4).

    The result is in radians, with the shape of `phase_rad`. At a zero crossing it is exactly the
    Bessel function's zero.
    """
    table_phase_rad, table_excess_rad = _excess_table(horizontal)
    excess_rad = np.interp(phase_rad, table_phase_rad, table_excess_rad)
    return np.asarray(phase_rad - excess_rad)


def true_group_time(time_s: Array, kr: Array, horizontal: bool) -> Array:
    """The same correction for the group time, which is the slope of phase against omega.

    To first order phase = kr + b / kr, so the measured time is the true one times 1 - b / kr^2.
    """
    b = HORIZONTAL_EXCESS if horizontal else VERTICAL_EXCESS
    stretch = 1 - b / np.maximum(kr, MIN_EXPANSION_KR_RAD) ** 2
    return np.asarray(time_s / stretch)


@cache
def _excess_table(horizontal: bool) -> tuple[Array, Array]:
    """The phase that each kr shows, and its excess over kr, both in radians."""
    from scipy.special import hankel1

    kr = np.geomspace(*TABLE_RANGE_RAD, TABLE_POINTS)
    # A Hankel function is the travelling wave whose real part is the Bessel function.
    wave = hankel1(0, kr)
    if horizontal:
        wave = wave - hankel1(2, kr)
    excess_rad = np.angle(wave * np.exp(-1j * (kr - FAR_FIELD_PHASE_RAD)))
    return kr + excess_rad, excess_rad
