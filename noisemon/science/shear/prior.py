"""The models that are allowed before the curves are fitted."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.shear.model import LOWER, SEDIMENT

_SQUARED_WIDTH_PER_VARIANCE = 12
"""A uniform distribution of width w has the variance w^2 / 12."""


@dataclass(frozen=True)
class Prior:
    """Uniform between `low` and `high`, each (13,). A half-space begins at `bottom_km`.

    The curves see down to `reach_km`. Velocity rises through the sediment and, if `monotonic`, on
    down to the interface and across it. `start` is a first guess that keeps every rule.
    """

    low: Array
    high: Array
    start: Array
    bottom_km: float
    reach_km: float
    has_moho: bool
    monotonic: bool = True

    @property
    def width(self) -> Array:
        """The range of each parameter."""
        return np.asarray(self.high - self.low)

    @property
    def inverse_variance(self) -> Array:
        """Of each parameter, between its bounds."""
        return np.asarray(_SQUARED_WIDTH_PER_VARIANCE / self.width**2)

    @property
    def inverse_sigma(self) -> Array:
        """One over the standard deviation of each parameter, between its bounds."""
        return np.asarray(np.sqrt(_SQUARED_WIDTH_PER_VARIANCE) / self.width)

    @property
    def _rising(self) -> slice:
        """The coefficients that may not fall from one to the next."""
        return slice(0, LOWER.start + 1) if self.monotonic else SEDIMENT

    def allows(self, parameters: Array) -> Array:
        """Whether each of (..., 13) parameters keeps every rule."""
        inside = np.all((parameters >= self.low) & (parameters <= self.high), axis=-1)
        rises = np.all(np.diff(parameters[..., self._rising]) >= 0, axis=-1)
        return np.asarray(inside & rises)

    def inequalities(self) -> tuple[Array, Array]:
        """The same rules as a matrix and limits: x is allowed if matrix @ x >= limits."""
        identity = np.eye(len(self.low))
        rises = np.diff(identity[self._rising], axis=0)
        matrix = np.vstack([identity, -identity, rises])
        limits = np.concatenate([self.low, -self.high, np.zeros(len(rises))])
        return matrix, limits
