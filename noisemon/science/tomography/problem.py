"""The least-squares problem of one map, and its change of variable from velocity to slowness."""

from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.tomography.evidence import Regularisation
from noisemon.science.tomography.paths import Paths
from noisemon.science.tomography.sensitivity import Sensitivity
from noisemon.science.tomography.solver import MAP_TOLERANCE, solve

MIN_SLOWNESS_OF_REFERENCE = 0.25
"""Keeps a velocity finite where wild data would carry the slowness through zero."""


@dataclass(frozen=True)
class Problem:
    """Everything that decides a map."""

    paths: Paths
    kernels: Sensitivity
    data: Array
    """Each path's relative slowness, (paths,)."""
    used: Array
    """False for outliers, (paths,)."""
    regularisation: Regularisation

    @property
    def weights(self) -> Array:
        """One over each path's variance, and 0 for a path that is not used."""
        return np.asarray(self.used / self.regularisation.variance)

    def solve(self, start: Array | None = None, tolerance: float = MAP_TOLERANCE) -> Array:
        """The relative slowness of each cell. A `start` near the answer saves iterations."""
        precision = self.regularisation.precision
        return solve(self.kernels, self.weights, precision, self.data, start, tolerance)

    def residuals(self, model: Array) -> Array:
        """d - G m, for every path."""
        return np.asarray(self.data - self.kernels.forward(model))

    def smoothed(self, weight: float) -> "Problem":
        """The same problem with `weight` times the penalty."""
        regularisation = replace(
            self.regularisation,
            signal=self.regularisation.signal / weight,
            precision=self.regularisation.precision * weight,
        )
        return replace(self, regularisation=regularisation)


def to_relative_slowness(velocity: Array, reference: float) -> Array:
    """The fraction by which slowness exceeds that of the reference: positive for slow ground."""
    return reference / velocity - 1


def to_velocity(relative_slowness: Array, reference: float) -> Array:
    """The inverse of `to_relative_slowness`, but never over four times the reference."""
    return np.asarray(reference / np.maximum(1 + relative_slowness, MIN_SLOWNESS_OF_REFERENCE))
