"""The misfit of a model to the curves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.shear.forward import Observation, dispersion, vp_and_density
from noisemon.science.shear.model import layers
from noisemon.science.shear.options import ShearOptions
from noisemon.science.shear.prior import Prior


@dataclass(frozen=True)
class Problem:
    """Curves, and the models that may explain them. `sigma_km_s` runs through all the curves."""

    observations: Sequence[Observation]
    options: ShearOptions
    prior: Prior
    sigma_km_s: Array

    @cached_property
    def observed_km_s(self) -> Array:
        """The velocities of all the curves, in order."""
        return np.concatenate([each.curve.velocity_km_s for each in self.observations])

    def predict(self, parameters: Array) -> Array:
        """A model's velocities in km/s, in the same order; NaN for a wave that it does not trap."""
        tops_km, vs = layers(parameters, self.prior.bottom_km)
        vp, density = vp_and_density(vs, self.options.sediment_vp_vs, self.options.rock_vp_vs)
        curves = [dispersion(each, tops_km, vp, vs, density) for each in self.observations]
        return np.concatenate(curves)

    def residuals(self, parameters: Array) -> Array:
        """Predicted minus observed, in sigmas."""
        return np.asarray((self.predict(parameters) - self.observed_km_s) / self.sigma_km_s)

    def log_posterior(self, parameters: Array) -> float:
        """-chi-square / 2, or minus infinity for a model that breaks a rule or traps no wave."""
        if not self.prior.allows(parameters):
            return -np.inf
        residuals = self.residuals(parameters)
        chi_square = float(residuals @ residuals)
        return -np.inf if math.isnan(chi_square) else -chi_square / 2
