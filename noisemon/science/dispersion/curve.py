"""A dispersion curve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array


@dataclass(frozen=True)
class Curve:
    """Velocities at ascending periods. `sigma_km_s` is NaN where it is not known."""

    period_s: Array
    velocity_km_s: Array
    sigma_km_s: Array

    def at(self, period_s: ArrayLike) -> Array:
        """Interpolated in log period, and level beyond the ends."""
        return np.asarray(np.interp(np.log(period_s), np.log(self.period_s), self.velocity_km_s))
