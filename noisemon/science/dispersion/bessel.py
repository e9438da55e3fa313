"""The phase of a noise correlation close to its virtual source."""

from functools import cache

import numpy as np

from noisemon.science.arrays import Array


@cache
def _table(horizontal: bool) -> tuple[Array, Array]:
    """The far-field phase that each kr shows, and its excess over kr."""
    from scipy.special import hankel1

    kr = np.geomspace(1.2, 2000, 400)
    wave = hankel1(0, kr) - horizontal * hankel1(2, kr)
    excess = np.angle(wave * np.exp(-1j * (kr - np.pi / 4)))
    return kr + excess, excess


def true_kr(phase_rad: Array, horizontal: bool) -> Array:
    """The kr at which J0, or J0 - J2 for horizontals, has the phase of cos(phase - pi/4).

    At a zero crossing this is exactly the Bessel function's zero.
    """
    return np.asarray(phase_rad - np.interp(phase_rad, *_table(horizontal)))


def true_group_time(time_s: Array, kr: Array, horizontal: bool) -> Array:
    """The same correction for the phase's slope, to first order: its excess is b / kr."""
    b = 7 / 8 if horizontal else -1 / 8
    return np.asarray(time_s / (1 - b / np.maximum(kr, np.pi) ** 2))
