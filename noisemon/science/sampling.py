"""A sample of many things, where all of them would cost too much."""

import numpy as np

from noisemon.science.arrays import Array


def fixed_sample(count: int, most: int) -> Array:
    """Up to `most` ascending indices below `count`, without a pattern and the same every time."""
    if count <= most:
        return np.arange(count)
    rng = np.random.default_rng(0)
    return np.sort(rng.choice(count, most, replace=False))
