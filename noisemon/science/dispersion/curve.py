"""A dispersion curve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array


@dataclass(frozen=True)
class Curve:
    """Velocities at ascending periods, as (periods,) arrays.

    `sigma_km_s` is NaN where it is not known.
    """

    period_s: Array
    velocity_km_s: Array
    sigma_km_s: Array

    def at(self, period_s: ArrayLike) -> Array:
        """The velocities in km/s at these periods, in their shape.

        The curve is interpolated linearly in ln(period), and is level beyond its ends.
        """
        return np.asarray(np.interp(np.log(period_s), np.log(self.period_s), self.velocity_km_s))
