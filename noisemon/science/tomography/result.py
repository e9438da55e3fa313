"""A velocity map, with what a reader needs to judge it."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array


@dataclass(frozen=True)
class VelocityMap:
    """Cells are squares of `cell_deg` about `lat` and `lon`. Trust only the `resolved` ones.

    The fields from `lat` to `checker_output` have the shape (cells,). `predicted_km_s` and `used`
    have the shape (paths,), in the order in which the paths were given.
    """

    lat: Array
    lon: Array
    velocity_km_s: Array
    sigma_km_s: Array
    """The posterior standard deviation."""
    resolution_km: Array
    """Twice the width of the resolution kernel."""
    paths: Array
    """How many of the used paths cross the cell."""
    resolved: Array
    checker_input: Array
    """The planted checkerboard, as a fraction of the velocity."""
    checker_output: Array
    """Its image through the same paths, errors and smoothing, as a fraction of the velocity."""
    predicted_km_s: Array
    """Each path's velocity through the map; NaN if its ends define no great circle."""
    used: Array
    """False for outliers, and for paths whose ends define no great circle."""
    period_s: float
    cell_deg: float
    kernel: str
    """Either "fat-ray" or "finite-frequency"."""
    smoothing_km: float
    smoothing_weight: float
    checker_km: float
    reference_km_s: float
    """The median velocity of the paths, towards which the map is damped."""
    error_km_s: float
    """The standard deviation of the median path's velocity, as the fit implies it."""
    variance_explained: float
    """The share of the variance of all paths' velocities, outliers included."""
    held_out_explained: float
    """The same share, with each path predicted without the fifth of the paths that it is in."""

    @property
    def checker_correlation(self) -> float:
        """Between the checkerboard and its image, over the resolved cells. NaN if one is flat."""
        planted = self.checker_input[self.resolved]
        recovered = self.checker_output[self.resolved]
        if np.ptp(planted) == 0 or np.ptp(recovered) == 0:
            return float("nan")
        return float(np.corrcoef(planted, recovered)[0, 1])
