"""What phase velocity to expect, from an earth model or from the user's curve."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.curve import Curve

Wave = Literal["rayleigh", "love"]

CONTINENT = np.array(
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
"""Fundamental modes of a continent: 1 km of sediment on a 35 km crust and a mantle like ak135's.

The columns are the period in s, Rayleigh and Love phase velocity in km/s, and the spread between
regions in ln."""

MIN_USER_SPREAD = 0.05
"""Paths are taken to differ from the user's curve by at least this, in ln. Less would force a path
through unusual ground on to a wrong cycle."""

SPREAD_GROWTH = 0.3
"""Beyond the ends of the user's curve, its spread grows by this for each unit of ln(period). That
is the slope that the true curve may have where the user's is held level."""

SLOPE_SPAN_RATIO = 1.15
"""A curve's slope is taken between periods this factor to each side, which smooths its corners."""

SLOPE_LIMITS = (-0.1, 1.5)
"""The limits of d ln(phase velocity) / d ln(period). They keep a ragged curve's group velocity
between 0.4 and 1.1 times its phase velocity."""


@dataclass(frozen=True)
class Reference:
    """Phase velocity, the group velocity that goes with it, and the spread of paths in ln.

    The arrays are (periods,) or (paths, periods). The phase velocity is NaN where it is not known.
    """

    phase_km_s: Array
    group_km_s: Array
    spread: Array

    def where_known(self, fallback: "Reference") -> "Reference":
        """This reference where it has a phase velocity, and `fallback` elsewhere."""
        known = np.isfinite(self.phase_km_s)
        return Reference(
            phase_km_s=np.where(known, self.phase_km_s, fallback.phase_km_s),
            group_km_s=np.where(known, self.group_km_s, fallback.group_km_s),
            spread=np.where(known, self.spread, fallback.spread),
        )


def earth_reference(wave: Wave, period_s: Array) -> Reference:
    """The built-in continental model at these periods."""
    model_period_s, rayleigh_km_s, love_km_s, model_spread = CONTINENT.T
    phase_km_s = rayleigh_km_s if wave == "rayleigh" else love_km_s
    curve = Curve(model_period_s, phase_km_s, np.full(len(phase_km_s), np.nan))
    spread = np.interp(np.log(period_s), np.log(model_period_s), model_spread)
    return Reference(curve.at(period_s), _group_velocity_km_s(curve, period_s), spread)


def user_reference(curve: Curve, period_s: Array) -> Reference:
    """The user's curve of phase velocity. Beyond its ends it is level, and trusted ever less."""
    nearest_period_s = np.clip(period_s, curve.period_s[0], curve.period_s[-1])
    beyond = np.abs(np.log(period_s / nearest_period_s))
    stated_spread = np.interp(period_s, curve.period_s, curve.sigma_km_s / curve.velocity_km_s)
    spread = np.fmax(stated_spread, MIN_USER_SPREAD) + SPREAD_GROWTH * beyond
    return Reference(curve.at(period_s), _group_velocity_km_s(curve, period_s), spread)


def _group_velocity_km_s(curve: Curve, period_s: Array) -> Array:
    """U = c / (1 + d ln c / d ln T), for the phase velocity c at the period T."""
    longer_km_s = curve.at(period_s * SLOPE_SPAN_RATIO)
    shorter_km_s = curve.at(period_s / SLOPE_SPAN_RATIO)
    slope = np.log(longer_km_s / shorter_km_s) / np.log(SLOPE_SPAN_RATIO**2)
    return np.asarray(curve.at(period_s) / (1 + np.clip(slope, *SLOPE_LIMITS)))
