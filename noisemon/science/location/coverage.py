"""Whether the remote stations surround a source well enough to locate it."""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.location.solution import UnlocatedError, heading

FEWEST_STATIONS = 3
"""Two coordinates and the origin time."""

_NARROWEST = 0.13
"""The least rms spread of the unit vectors towards the stations, in any direction. An even ring
has 0.71, a half ring 0.31, and stations within 13 degrees of a line about this much."""


def azimuthal_gap_deg(azimuth_deg: Array) -> float:
    ordered = np.sort(azimuth_deg % 360)
    return float(np.diff(ordered, append=ordered[0] + 360).max()) if len(ordered) else 360.0


def require_coverage(azimuth_deg: Array, max_gap_deg: float) -> float:
    """The azimuthal gap of one azimuth per station. Raises UnlocatedError if they are too poor."""
    count, gap_deg = len(azimuth_deg), azimuthal_gap_deg(azimuth_deg)
    if count < FEWEST_STATIONS:
        reason = f"usable remote stations: {count}, of the {FEWEST_STATIONS} that are needed"
        raise UnlocatedError("poor-coverage", reason)
    towards = heading(azimuth_deg)
    if _narrowest(towards) < _NARROWEST:
        reason = "the remote stations are collinear with the event, so it could lie to either side"
    elif gap_deg > max_gap_deg:
        reason = f"the azimuthal gap is {gap_deg:.0f} degrees, over the limit of {max_gap_deg:g}"
    elif _narrowest(towards - towards.mean(axis=0)) * np.sqrt(count / FEWEST_STATIONS) < _NARROWEST:
        reason = "the remote stations lie in only two directions, so place trades off against time"
    else:
        return gap_deg
    raise UnlocatedError("poor-coverage", reason)


def _narrowest(vectors: Array) -> float:
    return float(np.linalg.svd(vectors, compute_uv=False)[-1] / np.sqrt(len(vectors)))


def spread_in_azimuth(azimuth_deg: Array, count: int) -> Array:
    """Indices of up to `count` stations, taken in turn from twelve sectors, earlier ones first."""
    sector = (azimuth_deg % 360 // 30).astype(int)
    turn = [np.count_nonzero(sector[:k] == own) for k, own in enumerate(sector)]
    return np.sort(np.argsort(turn, kind="stable")[:count])
