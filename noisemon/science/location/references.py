"""Which stations calibrate a source, and which of their paths are long enough to use."""

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point

MIN_REMOTE_DISTANCE_RATIO = 2.5
"""A remote station is at least this many times as far from the source as its reference is. A
higher ratio makes the two paths more alike, but leaves a small network fewer remote stations."""

_NEAREST_COUNT = 2
"""So many are references whatever their direction, so that one bad stack has a stand-in."""
_SECTOR_COUNT = 6
"""References on all sides cancel each other's errors. Each one more costs a set of stacks."""


def choose_references(epicentre: Point, lat: Array, lon: Array, reach_km: float) -> Array:
    """The two nearest stations, and the nearest in each of six sectors, within `reach_km`.

    `lat` and `lon` are the stations' degrees. The result is indices into them, nearest first.
    """
    rays = epicentre.to(lat, lon)
    by_distance = np.argsort(rays.distance_km, kind="stable")
    in_reach = by_distance[rays.distance_km[by_distance] <= reach_km]

    sectors = (rays.azimuth_deg[in_reach] * _SECTOR_COUNT // FULL_TURN_DEG).astype(int)
    _, nearest_in_sector = np.unique(sectors, return_index=True)
    chosen = np.arange(len(in_reach)) < _NEAREST_COUNT
    chosen[nearest_in_sector] = True
    return np.asarray(in_reach[chosen])
