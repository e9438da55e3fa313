"""Fits of least absolute misfit, sum(weight * |residual|), which a few wild values hardly move."""

import numpy as np

from noisemon.science.arrays import Array

_REWEIGHTINGS = 20
"""More would settle the fit further, at a cost in proportion."""
_CORNER_SHARE = 0.1
"""The corner of |residual| is rounded over this share of the mean residual, so that the misfit is
least at one point and not along an edge. Wider rounding tends towards least squares."""
_NARROWEST_CORNER = 1e-9
"""In the unit of the data. It keeps the weights finite where the fit is exact."""
_SINGULAR_CUTOFF = 1e-10
"""Directions constrained less than this, relative to the best, are left at zero."""


def weighted_median(values: Array, weight: Array) -> Array:
    """The constant that fits each row of `values` best, shape (..., 1).

    `values` is (..., n) and `weight` is (n,). Of two middle values, the lower is taken.
    """
    order = np.argsort(values, axis=-1)
    weight_so_far = np.cumsum(weight[order], axis=-1)
    past_half = weight_so_far >= weight.sum() / 2
    middle_rank = past_half.argmax(axis=-1, keepdims=True)
    middle_index = np.take_along_axis(order, middle_rank, -1)
    return np.take_along_axis(values, middle_index, -1)


def fit_least_absolute(design: Array, data: Array, weight: Array, guess: Array) -> Array:
    """The x that makes sum(weight * |data - design @ x|) least, starting from `guess`.

    `design` is (data, unknowns). Least squares with weights of weight / |residual| has the same
    misfit, so it is solved again and again with the latest residuals.
    """
    solution = guess
    for _ in range(_REWEIGHTINGS):
        residual = data - design @ solution
        corner = _CORNER_SHARE * np.abs(residual).mean() + _NARROWEST_CORNER
        weighted = design.T * weight / np.hypot(residual, corner)
        solution = np.linalg.lstsq(weighted @ design, weighted @ data, rcond=_SINGULAR_CUTOFF)[0]
    return solution
