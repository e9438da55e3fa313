"""A network's velocities, each with its verdict."""

from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.reasons import Reason

SERIES = (("group", "ftan"), ("phase", "ftan"), ("phase", "zero-crossing"))
"""The kind and method of each of a path's three curves."""

GROUP = 0
FTAN_PHASE = 1
CROSSING_PHASE = 2
"""The place of each curve in `SERIES`, and on the middle axis of `Picks`."""


@dataclass(frozen=True)
class Picks:
    """(paths, SERIES, periods) arrays. `reason` holds a `Reason`, which is 0 if accepted."""

    velocity_km_s: Array
    sigma_km_s: Array
    snr: Array
    reason: Array

    @property
    def accepted(self) -> Array:
        """Which points are good."""
        return np.asarray(self.reason == Reason.ACCEPTED)

    @property
    def accepted_km_s(self) -> Array:
        """The velocities, with NaN for those rejected."""
        return np.asarray(np.where(self.accepted, self.velocity_km_s, np.nan))

    def of_paths(self, which: list[int]) -> "Picks":
        """The picks of the paths with these numbers."""
        return Picks(
            velocity_km_s=self.velocity_km_s[which],
            sigma_km_s=self.sigma_km_s[which],
            snr=self.snr[which],
            reason=self.reason[which],
        )

    def at_periods(self, which: Array) -> "Picks":
        """The picks at the periods with these indices."""
        return Picks(
            velocity_km_s=self.velocity_km_s[..., which],
            sigma_km_s=self.sigma_km_s[..., which],
            snr=self.snr[..., which],
            reason=self.reason[..., which],
        )

    def rejecting(self, where: Array, reason: Reason) -> "Picks":
        """With these points rejected. One that is rejected already keeps its first reason."""
        return replace(self, reason=np.where(where & self.accepted, np.int8(reason), self.reason))
