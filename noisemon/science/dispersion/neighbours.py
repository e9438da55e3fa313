"""Compare each path with those whose ends lie near its own."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import unit_vectors

_COUNT, _FEWEST = 8, 4
_REACH = 0.6
"""How far a neighbour's two ends may lie from the path's, together, in lengths of the path."""
_MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class Consensus:
    """(paths, periods): the neighbours' median velocity, and the spread to expect about it in ln.

    Both are NaN where there are too few neighbours.
    """

    velocity_km_s: Array
    spread: Array


def find_neighbours(ends_deg: Array) -> Array:
    """(paths, neighbours) indices, -1 for none, from (paths, 4) lat_a, lon_a, lat_b, lon_b.

    Paths with NaN coordinates have no neighbours, and a path is not its duplicate's neighbour.
    """
    found = np.full((len(ends_deg), _COUNT), -1)
    placed = np.flatnonzero(np.isfinite(ends_deg).all(axis=1))
    if len(placed) > _FEWEST:
        from scipy.spatial import KDTree

        a, b = unit_vectors(*ends_deg[placed, :2].T), unit_vectors(*ends_deg[placed, 2:].T)
        tree = KDTree(np.block([[a, b], [b, a]]))
        away, index = tree.query(np.hstack([a, b]), _COUNT + 1)
        near = (away > 0) & (away < _REACH * np.linalg.norm(a - b, axis=1)[:, None])
        found[placed] = np.where(near, placed[index % len(placed)], -1)[:, 1:]
    return found


def consensus(velocity_km_s: Array, neighbours: Array) -> Consensus:
    """From (paths, periods) velocities, NaN where they are not to be trusted.

    The spread is the larger of that among the neighbours and that of the whole network about its
    neighbours, so a rough region is judged by its own standard.
    """
    own = np.log(velocity_km_s)
    others = np.vstack([own, np.full(own.shape[1], np.nan)])[neighbours]
    centre = median(others, axis=1)
    local = median(np.abs(others - centre[:, None]), axis=1)
    usual = median(np.abs(own - centre), axis=0)
    return Consensus(
        np.exp(centre), _MAD_TO_SIGMA * np.where(np.isnan(local), np.nan, np.fmax(local, usual))
    )


def median(values: Array, axis: int) -> Array:
    """Of the finite values, or NaN if there are too few."""
    ranked, count = np.sort(values, axis=axis), np.isfinite(values).sum(axis=axis, keepdims=True)
    low, high = (np.take_along_axis(ranked, k, axis) for k in ((count - 1) // 2, count // 2))
    return np.asarray(np.where(count >= _FEWEST, (low + high) / 2, np.nan).squeeze(axis))
