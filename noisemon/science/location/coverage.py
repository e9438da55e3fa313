"""Whether the remote stations surround a source well enough to locate it."""

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG, wrap_azimuth_deg
from noisemon.science.arrays import Array
from noisemon.science.geodesy import heading
from noisemon.science.location.solution import Status, UnlocatedError

UNKNOWNS = 3
"""Two coordinates and the origin time."""
FEWEST_STATIONS = UNKNOWNS
"""A station gives one independent time, however many periods it has."""

_LEAST_SPREAD = 0.13
"""The least rms spread of the unit vectors towards the stations, in any direction. An even ring
has 0.71, a half ring 0.31, and stations within 13 degrees of a line about this much."""
_SECTOR_DEG = 30
"""Stations within one such sector count as lying in the same direction. Narrower sectors would
favour an even spread more, and good stacks less."""


def azimuthal_gap_deg(azimuth_deg: Array) -> float:
    """The widest angle between neighbouring azimuths: a full turn for fewer than two."""
    if len(azimuth_deg) == 0:
        return float(FULL_TURN_DEG)
    ordered_deg = np.sort(wrap_azimuth_deg(azimuth_deg))
    gaps_deg = np.diff(ordered_deg, append=ordered_deg[0] + FULL_TURN_DEG)
    return float(gaps_deg.max())


def require_coverage(azimuth_deg: Array, max_gap_deg: float) -> float:
    """The azimuthal gap in degrees, given one azimuth from the source for each station.

    Raises UnlocatedError, with the reason, if such stations cannot fix a place and a time.
    """
    count = len(azimuth_deg)
    if count < FEWEST_STATIONS:
        reason = f"usable remote stations: {count}, of the {FEWEST_STATIONS} that are needed"
        raise UnlocatedError(Status.POOR_COVERAGE, reason)

    directions = heading(azimuth_deg)
    if _narrowest_spread(directions) < _LEAST_SPREAD:
        reason = "the remote stations are collinear with the event, so it could lie to either side"
        raise UnlocatedError(Status.POOR_COVERAGE, reason)

    gap_deg = azimuthal_gap_deg(azimuth_deg)
    if gap_deg > max_gap_deg:
        reason = f"the azimuthal gap is {gap_deg:.0f} degrees, over the limit of {max_gap_deg:g}"
        raise UnlocatedError(Status.POOR_COVERAGE, reason)

    # The origin time absorbs what all stations share, so only the spread about the mean direction
    # fixes the place. More stations make up for less spread, as the root of their number.
    spread_about_mean = _narrowest_spread(directions - directions.mean(axis=0))
    if spread_about_mean * np.sqrt(count / FEWEST_STATIONS) < _LEAST_SPREAD:
        reason = "the remote stations lie in only two directions, so place trades off against time"
        raise UnlocatedError(Status.POOR_COVERAGE, reason)
    return gap_deg


def spread_in_azimuth(azimuth_deg: Array, count: int) -> Array:
    """The ascending indices of up to `count` stations, taken in turn from twelve sectors.

    Within a sector, earlier stations are taken first, so the best should be listed first.
    """
    sectors = (wrap_azimuth_deg(azimuth_deg) // _SECTOR_DEG).astype(int)
    rank_in_sector = [np.count_nonzero(sectors[:k] == sector) for k, sector in enumerate(sectors)]
    chosen = np.argsort(rank_in_sector, kind="stable")[:count]
    return np.sort(chosen)


def _narrowest_spread(vectors: Array) -> float:
    """The rms component of (n, 2) vectors along the direction in which it is least."""
    singular_values = np.linalg.svd(vectors, compute_uv=False)
    return float(singular_values[-1] / np.sqrt(len(vectors)))
