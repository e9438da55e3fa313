"""The prior for curves that reach the mantle: bounds about a global reference, with a Moho.

Unless a source is given, a bound is a judgement. A wider one admits more kinds of ground, but
raises the sigma and slows the sampler. `python -m benchmarks shear` shows the effect.
"""

from typing import NamedTuple

import numpy as np

from noisemon.science.shear.guess import Guess
from noisemon.science.shear.model import parameters_of
from noisemon.science.shear.prior import Prior

_MIN_CONTINENTAL_REACH_KM = 30
_MIN_CONTINENTAL_VS_KM_S = 3.1
"""Curves can show a Moho only if they reach its usual depth, and crystalline rock's velocity."""

_CRUST_KM_S = (3.2, 3.5, 3.7, 3.85)
_MANTLE_KM_S = (4.4, 4.45, 4.45, 4.5, 4.6)
"""The reference coefficients, which are round values for a continent."""

_ROCK_RANGE_KM_S = 0.5
"""Coefficients stay this near to the reference, as in Xie (2017, 5.6.2)."""

_SLOW_CRUST_RANGE_KM_S = 0.8
_SLOW_CRUST = slice(0, 3)
"""Xie's reference is regional and this one is not, so all but the lowest crust may be slower."""

_MOHO_RANGE_KM = 5
"""The Moho stays this near to a reference depth, as in Xie (2017, 5.6.1)."""

_SHALLOWEST_MOHO_KM = 18.0
_USUAL_MOHO_KM = 35
_DEEPEST_MOHO_KM = 60.0
"""Without a reference depth, these span most continental crust."""

_BOTTOM_PER_DEEPEST_MOHO = 1.5
"""Leaves the mantle's splines some room under the deepest Moho, however short the reach."""

_FASTEST_SURFACE_KM_S = 3.0
"""The surface Vs is the guess from the shortest wave, up to this. A faster surface is rock, and
says no more about any sediment on it."""

_SLOWEST_SEDIMENT_SHARES = (0.3, 0.5)
_START_SEDIMENT_SHARES = (0.7, 0.9)
_FASTEST_SEDIMENT_KM_S = (3.4, 3.6)
"""At its top and base. The shares are of the surface Vs. At its fastest, it is as if absent."""

_BASIN_SURFACE_KM_S = 2.9
_THICKEST_COVER_KM = 4.0
_THICKEST_BASIN_KM = 12.0
"""Sediment is a thin cover, unless the surface is slow enough for a deep basin."""

_MAX_SEDIMENT_PER_MOHO = 0.8
"""Keeps the sediment's base above the shallowest Moho."""

_THINNEST_COVER_SHARE = 0.01
_START_THICKNESS_SHARES = (0.1, 0.7)
"""As shares of the greatest thickness: the least allowed, and the range of the first guess."""


class _DepthRange(NamedTuple):
    """The bounds of a depth, and its first guess."""

    low_km: float
    start_km: float
    high_km: float


def reaches_mantle(guess: Guess, moho_km: float | None) -> bool:
    """Whether the curves see down to the Moho, at the speeds of a crust."""
    deep_enough = guess.reach_km >= (moho_km or _MIN_CONTINENTAL_REACH_KM)
    return deep_enough and bool(guess.vs_km_s[-1] > _MIN_CONTINENTAL_VS_KM_S)


def continental_prior(guess: Guess, moho_km: float | None) -> Prior:
    """Sediment, crust and mantle. `moho_km` is a reference depth, if one is known."""
    surface_km_s = min(float(guess.vs_km_s[0]), _FASTEST_SURFACE_KM_S)
    moho = _moho_range(moho_km)
    sediment = _sediment_range(surface_km_s, float(guess.depth_km[0]), moho.low_km)

    rock_km_s = np.concatenate([_CRUST_KM_S, _MANTLE_KM_S])
    slower_by_km_s = np.full(len(rock_km_s), _ROCK_RANGE_KM_S)
    slower_by_km_s[_SLOW_CRUST] = _SLOW_CRUST_RANGE_KM_S
    slowest_sediment_km_s = np.multiply(_SLOWEST_SEDIMENT_SHARES, surface_km_s)
    start_sediment_km_s = np.multiply(_START_SEDIMENT_SHARES, surface_km_s)
    low_km_s = np.concatenate([slowest_sediment_km_s, rock_km_s - slower_by_km_s])
    high_km_s = np.concatenate([_FASTEST_SEDIMENT_KM_S, rock_km_s + _ROCK_RANGE_KM_S])
    start_km_s = np.concatenate([start_sediment_km_s, rock_km_s])
    return Prior(
        low=parameters_of(low_km_s, sediment.low_km, moho.low_km),
        high=parameters_of(high_km_s, sediment.high_km, moho.high_km),
        start=parameters_of(start_km_s, sediment.start_km, moho.start_km),
        bottom_km=max(guess.bottom_km, _BOTTOM_PER_DEEPEST_MOHO * moho.high_km),
        reach_km=guess.reach_km,
        has_moho=True,
    )


def _moho_range(moho_km: float | None) -> _DepthRange:
    if not moho_km:
        return _DepthRange(_SHALLOWEST_MOHO_KM, _USUAL_MOHO_KM, _DEEPEST_MOHO_KM)
    # A very thin crust keeps at least half of its thickness.
    shallowest_km = max(moho_km - _MOHO_RANGE_KM, moho_km / 2)
    return _DepthRange(shallowest_km, moho_km, moho_km + _MOHO_RANGE_KM)


def _sediment_range(surface_km_s: float, felt_km: float, shallowest_moho_km: float) -> _DepthRange:
    """The depth of the sediment's base. The shortest wave feels `surface_km_s` at `felt_km`."""
    is_rock = surface_km_s > _BASIN_SURFACE_KM_S
    thickest_km = _THICKEST_COVER_KM if is_rock else _THICKEST_BASIN_KM
    thickest_km = min(thickest_km, _MAX_SEDIMENT_PER_MOHO * shallowest_moho_km)
    # A surface that is 1 km/s slower than the crust starts as sediment down to the depth felt.
    deficit_km_s = _CRUST_KM_S[0] - surface_km_s
    least_start_km, most_start_km = np.multiply(_START_THICKNESS_SHARES, thickest_km)
    start_km = float(np.clip(felt_km * deficit_km_s, least_start_km, most_start_km))
    return _DepthRange(_THINNEST_COVER_SHARE * thickest_km, start_km, thickest_km)
