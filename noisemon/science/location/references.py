"""Which stations calibrate a source, and which of their paths are long enough to use."""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.location.solution import Point

REMOTENESS = 2.5
"""A remote station is at least this many times as far from the source as its reference is."""

_NEAREST, _SECTORS = 2, 6


def choose_references(epicentre: Point, lat: Array, lon: Array, reach_km: float) -> Array:
    """Indices, nearest first: the two nearest stations, and the nearest in each of six sectors."""
    rays = epicentre.to(lat, lon)
    order = np.argsort(rays.distance_km, kind="stable")
    order = order[rays.distance_km[order] <= reach_km]
    sector = (rays.azimuth_deg[order] * _SECTORS // 360).astype(int)
    chosen = np.arange(len(order)) < _NEAREST
    chosen[np.unique(sector, return_index=True)[1]] = True
    return np.asarray(order[chosen])
