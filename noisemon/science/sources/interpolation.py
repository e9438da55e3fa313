"""Read many traces between their samples, each at its own places."""

import numpy as np

from noisemon.science.arrays import Array


def interpolate_rows(values: Array, index: Array) -> Array:
    """Each row of `values`, interpolated linearly at its own fractional indices.

    `values` is (rows, samples), and `index` is (rows, ...). The result has the shape of `index`,
    and is zero where that lies outside the row.
    """
    rows, length = values.shape
    below = np.clip(index, 0, length - 2).astype(np.intp)
    fraction = (index - below).astype(np.float32)

    # One index into the flattened array serves any number of axes.
    row_start = np.arange(rows) * length
    below += np.expand_dims(row_start, tuple(range(1, index.ndim)))
    flat = values.ravel()
    between = flat[below] * (1 - fraction) + flat[below + 1] * fraction
    inside = (fraction >= 0) & (fraction <= 1)
    return np.where(inside, between, 0)
