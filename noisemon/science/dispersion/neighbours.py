"""Compare each path with those whose ends lie near its own."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.reference import Reference
from noisemon.science.geodesy import unit_vectors
from noisemon.science.robust import MAD_TO_SIGMA, median

NO_NEIGHBOUR = -1
"""The index that fills the row of a path with too few neighbours."""

MAX_NEIGHBOURS = 8
"""More would give a steadier median, but from ground less like the path's own."""

MIN_VALUES = 4
"""A median of fewer paths is too easily moved by one of them to overrule another."""

REACH_PATH_LENGTHS = 0.6
"""How far a neighbour's two ends may lie from the path's, in quadrature. More finds neighbours in a
sparse network, but they share less of the path's ground."""

SPREAD_MARGIN = 1.5
MIN_SPREAD = 0.015
"""As a reference, the neighbours get 1.5 times their own spread, and at least 0.015 in ln, since a
few paths can agree by chance."""

OUTLIER_SIGMAS = 4
"""Normal scatter passes this once in 16,000 points."""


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
    neighbours = np.full((len(ends_deg), MAX_NEIGHBOURS), NO_NEIGHBOUR)
    located = np.flatnonzero(np.isfinite(ends_deg).all(axis=1))
    if len(located) <= MIN_VALUES:
        return neighbours
    from scipy.spatial import KDTree

    # A path is a point in six dimensions. It is entered both ways round, since it has no direction.
    lat_a, lon_a, lat_b, lon_b = ends_deg[located].T
    end_a = unit_vectors(lat_a, lon_a)
    end_b = unit_vectors(lat_b, lon_b)
    forwards = np.hstack([end_a, end_b])
    backwards = np.hstack([end_b, end_a])
    tree = KDTree(np.vstack([forwards, backwards]))
    separation, entry = tree.query(forwards, MAX_NEIGHBOURS + 1)

    length = np.linalg.norm(end_a - end_b, axis=1)
    near = (separation > 0) & (separation < REACH_PATH_LENGTHS * length[:, None])
    nearest = np.where(near, located[entry % len(located)], NO_NEIGHBOUR)
    # The nearest of all is the path itself.
    neighbours[located] = nearest[:, 1:]
    return neighbours


def consensus(velocity_km_s: Array, neighbours: Array) -> Consensus:
    """From (paths, periods) velocities, NaN where they are not to be trusted.

    The spread is the larger of that among the neighbours and that of the whole network about its
    neighbours, so a rough region is judged by its own standard.
    """
    own = np.log(velocity_km_s)
    # `NO_NEIGHBOUR` is -1, and so picks this last row.
    padded = np.vstack([own, np.full(own.shape[1], np.nan)])
    others = padded[neighbours]
    centre = median_of_enough(others, axis=1)
    local_deviation = median_of_enough(np.abs(others - centre[:, None]), axis=1)
    network_deviation = median_of_enough(np.abs(own - centre), axis=0)
    larger = np.fmax(local_deviation, network_deviation)
    deviation = np.where(np.isnan(local_deviation), np.nan, larger)
    return Consensus(np.exp(centre), MAD_TO_SIGMA * deviation)


def neighbour_reference(group_km_s: Array, phase_km_s: Array, neighbours: Array) -> Reference:
    """Each path's reference from its neighbours' accepted (paths, periods) velocities.

    It is known only where they give both a group and a phase velocity.
    """
    group = consensus(group_km_s, neighbours)
    phase = consensus(phase_km_s, neighbours)
    return Reference(
        phase_km_s=np.where(np.isfinite(group.velocity_km_s), phase.velocity_km_s, np.nan),
        group_km_s=group.velocity_km_s,
        spread=np.maximum(SPREAD_MARGIN * phase.spread, MIN_SPREAD),
    )


def stands_out(
    velocity_km_s: Array, sigma_km_s: Array, neighbours: Array, tolerance: float
) -> Array:
    """Which (paths, periods) velocities differ from their neighbours' by over four sigmas, and
    also by over the `tolerance` in ln."""
    expected = consensus(velocity_km_s, neighbours)
    sigma = np.hypot(expected.spread, sigma_km_s / velocity_km_s)
    difference = np.abs(np.log(velocity_km_s / expected.velocity_km_s))
    return np.asarray(difference > np.maximum(OUTLIER_SIGMAS * sigma, tolerance))


def median_of_enough(values: Array, axis: int) -> Array:
    """The median of the finite values along `axis`, or NaN if there are too few."""
    enough = np.isfinite(values).sum(axis=axis) >= MIN_VALUES
    return np.where(enough, median(values, axis), np.nan)
