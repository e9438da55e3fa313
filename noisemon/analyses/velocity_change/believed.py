"""Which of the stations' velocity changes are believed, and so kept out of the references."""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.velocity_change import StationMeans

OWN_CHANGE_SIGMAS = 3
"""A station's own change is believed from here on. Lower, noise would be stretched into the
reference; higher, a real change would blur it."""

NETWORK_CHANGE_SIGMAS = 2.5
"""The same for the network's mean, which is one test in each run rather than one a station."""


def believed_changes(means: StationMeans) -> Array:
    """Each station's own dv/v where that is significant, and the network's elsewhere."""
    is_significant = np.abs(means.mean) > OWN_CHANGE_SIGMAS * means.sigma
    return np.where(is_significant, means.mean, network_change(means))


def network_change(means: StationMeans) -> float:
    """The weighted mean of the stations' dv/v if it is significant, or else 0."""
    weights = np.nan_to_num(means.sigma**-2.0)
    if not weights.any():
        return 0.0
    mean = np.nansum(means.mean * weights) / weights.sum()
    # Each pair has entered the means of two stations, so only half of the weight is independent.
    inverse_variance = weights.sum() / 2
    is_significant = mean**2 * inverse_variance > NETWORK_CHANGE_SIGMAS**2
    return float(mean) if is_significant else 0.0
