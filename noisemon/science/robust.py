"""Statistics that outliers do not move. NaN marks a missing value, and is left out.

numpy's `nanmedian` would do, but it loops over rows in Python and warns of empty ones.
"""

import numpy as np

from noisemon.science.arrays import Array

MAD_TO_SIGMA = 1.4826
"""The standard deviation of a normal distribution over its median absolute deviation."""


def bracket_quantile(values: Array, share: float, axis: int) -> tuple[Array, Array]:
    """The values just below and just above the quantile `share`, which is from 0 to 1.

    Both have the shape of `values` without `axis`, and are NaN where there is no value.
    """
    ordered = np.sort(np.moveaxis(values, axis, -1))  # NaN sorts last
    known = np.isfinite(ordered).sum(axis=-1, keepdims=True)
    rank = share * np.maximum(known - 1, 0)
    below = np.take_along_axis(ordered, np.floor(rank).astype(int), -1)
    above = np.take_along_axis(ordered, np.ceil(rank).astype(int), -1)
    return below[..., 0], above[..., 0]


def median(values: Array, axis: int = -1) -> Array:
    """The median along `axis`, in the unit of the values; NaN where there is no value."""
    below, above = bracket_quantile(values, 0.5, axis)
    return np.asarray((below + above) / 2)


def robust_sigma(deviations: Array, axis: int = -1) -> Array:
    """The standard deviation that the bulk of the deviations imply: 1.4826 median(|x|).

    `deviations` are already measured from their centre, as residuals are. The result has their
    unit, and their shape without `axis`.
    """
    return np.asarray(MAD_TO_SIGMA * median(np.abs(deviations), axis))
