"""The prior for curves that show no Moho: bounds about the first guess, scaled to their reach.

Unless a source is given, a bound is a judgement. A wider one admits more kinds of ground, but
raises the sigma and slows the sampler. `python -m benchmarks shear` shows the effect.
"""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.shear.guess import Guess
from noisemon.science.shear.model import VELOCITY_COUNT, parameters_of
from noisemon.science.shear.prior import Prior

FASTEST_KM_S = 5.2
"""No Vs is higher, as in Xie (2017, 5.6.2)."""

_THICKEST_SEDIMENT_PER_REACH = 0.12
_START_INTERFACE_PER_REACH = 0.45
"""The sediment is a thin top layer, and the interface starts near the middle of what is seen."""

_THINNEST_SEDIMENT_SHARE = 0.03
_SHALLOWEST_INTERFACE_SHARE = 1.1
"""As shares of the thickest sediment, so that the interface is always below the sediment."""

_UPPER_COEFFICIENT_DEPTHS = (0, 0.25, 0.6, 1)
_LOWER_COEFFICIENT_DEPTHS = (0, 0.05, 0.3, 0.7, 1)
"""Roughly where each spline peaks, as a share of its unit's thickness."""

_FASTEST_GUESS_KM_S = 4.4
"""The top of the mantle. It leaves the bounds room below `FASTEST_KM_S`."""

_LOW_FACTORS = (0.55, 0.8)
_START_FACTORS = (0.9, 1.1)
_HIGH_FACTORS = (1.25, 1.1)
"""These multiply the guess, from the first coefficient to the last. A wave averages over depth, so
the truth tends to be slower than the guess at the top, and faster at the bottom."""

_CONTRAST_RANGE = (1.25, 2.0)
"""The last high factor is multiplied by the guess's deepest over its top Vs, held to this."""


def shallow_prior(guess: Guess) -> Prior:
    """The bounds are wider the more the guess changes with depth."""
    thickest_km = _THICKEST_SEDIMENT_PER_REACH * guess.reach_km
    thinnest_km = _THINNEST_SEDIMENT_SHARE * thickest_km
    shallowest_interface_km = _SHALLOWEST_INTERFACE_SHARE * thickest_km
    # The sediment starts at the depth that the shortest wave feels, but well inside its bounds.
    start_sediment_km = float(np.clip(guess.depth_km[0], 2 * thinnest_km, thickest_km / 2))
    start_interface_km = _START_INTERFACE_PER_REACH * guess.reach_km

    contrast = float(np.clip(guess.vs_km_s[-1] / guess.vs_km_s[0], *_CONTRAST_RANGE))
    top_factor, bottom_factor = _HIGH_FACTORS
    high_factors = (top_factor, bottom_factor * contrast)
    # The guess rises with depth, so the shallowest units are slowest and the deepest are fastest.
    return Prior(
        low=_scaled_guess(guess, thinnest_km, shallowest_interface_km, _LOW_FACTORS),
        high=_scaled_guess(guess, thickest_km, guess.reach_km, high_factors),
        start=_scaled_guess(guess, start_sediment_km, start_interface_km, _START_FACTORS),
        bottom_km=guess.bottom_km,
        reach_km=guess.reach_km,
        has_moho=False,
    )


def _scaled_guess(
    guess: Guess, sediment_km: float, interface_km: float, factors: tuple[float, float]
) -> Array:
    """The parameters of a model with these depths, whose Vs is the guess times `factors`."""
    upper_km = sediment_km + (interface_km - sediment_km) * np.array(_UPPER_COEFFICIENT_DEPTHS)
    lower_km = interface_km + (guess.bottom_km - interface_km) * np.array(_LOWER_COEFFICIENT_DEPTHS)
    depth_km = np.concatenate([[0, sediment_km], upper_km, lower_km])
    guess_km_s = np.interp(depth_km, guess.depth_km, guess.vs_km_s).clip(max=_FASTEST_GUESS_KM_S)
    vs_km_s = guess_km_s * np.linspace(*factors, VELOCITY_COUNT)
    return parameters_of(np.minimum(vs_km_s, FASTEST_KM_S), sediment_km, interface_km)
