"""Curves for the tests of the shear-velocity inversion."""

from functools import cache

import numpy as np

from benchmarks import shear
from noisemon.science.dispersion import Curve
from noisemon.science.shear import Observation

known_curve = cache(shear.known_curve)


def level_curve(period_s, velocity_km_s=3.0, wave="rayleigh", kind="phase"):
    """One velocity at all these periods, without a sigma."""
    count = len(period_s)
    curve = Curve(np.array(period_s, float), np.full(count, velocity_km_s), np.full(count, np.nan))
    return Observation(curve, wave, kind)
