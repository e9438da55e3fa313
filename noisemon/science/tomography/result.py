"""A velocity map, with what a reader needs to judge it."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array


@dataclass(frozen=True)
class VelocityMap:
    """Cells are squares of `cell_deg` about `lat` and `lon`. Trust only the `resolved` ones.

    Of shape (cells,): `lat` to `checker_output`. `sigma_km_s` is the posterior standard deviation,
    `resolution_km` twice the width of the resolution kernel, and `paths` the number that cross the
    cell. The checkerboard's input and output are fractions of the velocity.

    Of shape (paths,), in the order given: `predicted_km_s`, and `used`, false for outliers.
    The two shares of variance are of the velocities of all paths, outliers included, and of paths
    as predicted without the fifth that they belong to.
    """

    lat: Array
    lon: Array
    velocity_km_s: Array
    sigma_km_s: Array
    resolution_km: Array
    paths: Array
    resolved: Array
    checker_input: Array
    checker_output: Array
    predicted_km_s: Array
    used: Array
    period_s: float
    cell_deg: float
    kernel: str
    smoothing_km: float
    smoothing_weight: float
    checker_km: float
    reference_km_s: float
    error_km_s: float
    variance_explained: float
    held_out_explained: float

    @property
    def checker_correlation(self) -> float:
        """Between the checkerboard and its image, over the resolved cells."""
        planted, found = self.checker_input[self.resolved], self.checker_output[self.resolved]
        if np.ptp(planted) == 0 or np.ptp(found) == 0:
            return float("nan")
        return float(np.corrcoef(planted, found)[0, 1])
