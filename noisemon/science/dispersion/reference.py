"""What phase velocity to expect: from the user, the network's own data, or an earth model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.curve import Curve

Wave = Literal["rayleigh", "love"]

# Fundamental modes of a continent: 1 km of sediment on a 35 km crust and a mantle like ak135's.
# The columns are period, Rayleigh and Love phase velocity, and the spread between regions in ln.
_EARTH = np.array(
    [
        (0.2, 2.40, 2.62, 0.80),
        (0.5, 2.43, 2.71, 0.50),
        (1, 2.75, 2.93, 0.30),
        (2, 3.02, 3.26, 0.18),
        (3, 3.06, 3.37, 0.14),
        (5, 3.10, 3.45, 0.10),
        (7, 3.13, 3.50, 0.08),
        (10, 3.19, 3.57, 0.07),
        (14, 3.32, 3.68, 0.06),
        (20, 3.56, 3.84, 0.05),
        (25, 3.72, 3.97, 0.05),
        (30, 3.83, 4.08, 0.045),
        (40, 3.94, 4.25, 0.04),
        (50, 4.00, 4.35, 0.04),
        (70, 4.07, 4.48, 0.035),
        (100, 4.17, 4.60, 0.03),
        (140, 4.32, 4.74, 0.025),
        (200, 4.64, 4.94, 0.02),
        (250, 4.97, 5.11, 0.02),
        (300, 5.31, 5.29, 0.02),
    ]
)
_USER_SPREAD = 0.05
_FEWEST_PATHS, _MOST_PATHS = 5, 300
_HETEROGENEITIES = (0.01, 0.025, 0.06)
_DECISIVE = 5.0
"""The log-likelihood by which the network's velocity must beat every other."""


@dataclass(frozen=True)
class Reference:
    """Phase velocity, the group velocity that goes with it, and the spread of paths in ln.

    The arrays are (periods,) or (paths, periods).
    """

    phase_km_s: Array
    group_km_s: Array
    spread: Array

    def where_known(self, fallback: "Reference") -> "Reference":
        known = np.isfinite(self.phase_km_s)
        both = zip(vars(self).values(), vars(fallback).values(), strict=True)
        return Reference(*(np.where(known, own, other) for own, other in both))


def earth_reference(wave: Wave, period_s: Array) -> Reference:
    curve = Curve(_EARTH[:, 0], _EARTH[:, 1 if wave == "rayleigh" else 2], _EARTH[:, 0] * np.nan)
    spread = np.interp(np.log(period_s), np.log(_EARTH[:, 0]), _EARTH[:, 3])
    return Reference(curve.at(period_s), _group_velocity(curve, period_s), spread)


def user_reference(curve: Curve, period_s: Array) -> Reference:
    """Beyond its ends the curve is held level, and trusted less and less."""
    beyond = np.abs(np.log(period_s / np.clip(period_s, curve.period_s[0], curve.period_s[-1])))
    stated = np.interp(period_s, curve.period_s, curve.sigma_km_s / curve.velocity_km_s)
    spread = np.fmax(stated, _USER_SPREAD) + 0.3 * beyond
    return Reference(curve.at(period_s), _group_velocity(curve, period_s), spread)


def _group_velocity(curve: Curve, period_s: Array) -> Array:
    slope = np.log(curve.at(period_s * 1.15) / curve.at(period_s / 1.15)) / np.log(1.15**2)
    return np.asarray(curve.at(period_s) / (1 + np.clip(slope, -0.1, 1.5)))


def network_reference(
    period_s: Array, distance_km: Array, phase_rad: Array, time_s: Array
) -> Reference:
    """The velocity at which the wrapped phases of all paths line up against distance.

    `phase_rad` and the group `time_s` are (paths, periods), NaN where unusable. No cycle need be
    known, since paths of different lengths agree on one velocity only. Periods at which they do
    not single one out are NaN.
    """
    result = np.full((3, len(period_s)), np.nan)
    for k, period in enumerate(period_s):
        paths = np.flatnonzero(np.isfinite(phase_rad[:, k] + time_s[:, k]))
        if len(paths) >= _FEWEST_PATHS:
            paths = paths[:: -(-len(paths) // _MOST_PATHS)]
            group_km_s = float(np.median(distance_km[paths] / time_s[paths, k]))
            turns = 2 * np.pi * distance_km[paths] / period
            if found := _line_up(turns, phase_rad[paths, k], group_km_s):
                result[:, k] = found[0], group_km_s, found[1]
    return Reference(*result)


def _line_up(turns: Array, phase_rad: Array, group_km_s: float) -> tuple[float, float] | None:
    """The likeliest velocity and heterogeneity. `turns` is kr times the velocity."""
    velocity = group_km_s * np.exp(np.arange(-0.1, 0.9, 0.005))
    kr = turns / velocity[:, None]
    cosine = np.cos(phase_rad - kr)
    fits = []
    for spread in _HETEROGENEITIES:
        rho = np.exp(-0.5 * (spread * turns / group_km_s / 1.15) ** 2 - 0.25)
        fits.append(np.log((1 - rho**2) / (1 + rho**2 - 2 * rho * cosine)).sum(axis=1))  # Cauchy
    fit = np.max(fits, axis=0)
    best = int(fit.argmax())
    apart = np.abs(np.log(velocity / velocity[best])) > np.pi / np.median(kr[best])
    if best in (0, len(fit) - 1) or fit[best] < fit[apart].max(initial=0) + _DECISIVE:
        return None
    return velocity[best], max(1.5 * _HETEROGENEITIES[np.argmax(fits, axis=0)[best]], 0.02)
