"""Ways in which the error may differ from path to path, for the evidence to choose among."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.tomography.paths import Paths

MIN_RELATIVE_ERROR = 1e-3
"""The typical path is taken to be no better than 0.1%, so that clean data are not overfitted."""
MIN_SHARE_OF_STATED = 0.5
"""The fit may show stated errors to be too large, but is not believed beyond a factor of two."""
UNSTATED_PERCENTILE = 90
"""A path without a stated error, among paths that have one, ranks with the poor ones."""
COMMON_VARIANCES = (0.3, 0.02, 3)
"""Variances to add to every stated one, as shares of their median: some, hardly any, and much.

They stand for errors that a measurement cannot see in itself.
"""
COMMON_VARIANCE_OF_TIMES = 0.1
"""The same, for equal errors of time. It keeps the longest paths from taking all the weight."""


@dataclass(frozen=True)
class ErrorShapes:
    """The variance of relative slowness is one of the `shapes` times a scale that is fitted."""

    shapes: list[Array]
    """Each is (paths,), with a median of 1. The first is the middle way among them."""
    min_scale: float


def error_shapes(paths: Paths) -> ErrorShapes:
    """The shapes that the stated errors suggest or, if there are none, the paths' lengths."""
    stated_variance = (paths.sigma_km_s / paths.velocity_km_s) ** 2
    known = stated_variance > 0
    if not known.any():
        return _from_lengths(paths.length_km)
    poor_variance = np.percentile(stated_variance[known], UNSTATED_PERCENTILE)
    return _from_stated(np.where(known, stated_variance, poor_variance))


def _from_stated(variance: Array) -> ErrorShapes:
    typical = float(np.median(variance))
    shapes = [_with_common_part(variance / typical, common) for common in COMMON_VARIANCES]
    min_scale = max(MIN_RELATIVE_ERROR**2, MIN_SHARE_OF_STATED**2 * typical)
    return ErrorShapes(shapes, min_scale)


def _from_lengths(length_km: Array) -> ErrorShapes:
    """Equal errors of time give a variance of 1 / length^2, and those of velocity a constant."""
    shortness = np.median(length_km) / length_km
    equal_in_velocity = np.ones(len(length_km))
    equal_in_time = _with_common_part(shortness**2, COMMON_VARIANCE_OF_TIMES)
    return ErrorShapes([shortness, equal_in_velocity, equal_in_time], MIN_RELATIVE_ERROR**2)


def _with_common_part(shape: Array, common: float) -> Array:
    """The shape with a variance added to every path, and its median brought back to 1."""
    return (shape + common) / (1 + common)
