"""Which stations to correlate, and in which order to take them."""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.geodesy import geodesics

_MIN_REMOTE_SHARE = 0.7
"""A remote partner is at least this share as far as the farthest in its direction.

A lower share lets more neighbours agree on one partner, but makes the paths shorter.
"""


@dataclass(frozen=True)
class PairRule:
    """A pair is chosen when any of the first four fields asks for it."""

    everything: bool = False
    max_distance_km: float | None = None
    """Stations up to this far apart are paired."""
    nearest: int = 0
    """Each station is paired with this many nearest neighbours."""
    remote: int = 0
    """Each station is paired with a far one in each of this many sectors of azimuth."""
    min_distance_km: float = 0.0
    """Stations that are closer than this are never paired."""
    reach_km: float = float("inf")
    """How far a remote partner may be: its surface wave must fit in the lag range."""


def choose_pairs(lat: Array, lon: Array, rule: PairRule) -> set[tuple[int, int]]:
    """The index pairs (a, b), with a < b, of stations at (stations,) coordinates in degrees."""
    pairs: set[tuple[int, int]] = set()
    priority = _priorities(lat, lon)
    for station in range(len(lat)):
        paths = geodesics(lat[station], lon[station], lat, lon)
        by_distance = np.argsort(paths.distance_km, kind="stable")
        far_enough = paths.distance_km[by_distance] >= rule.min_distance_km
        others = by_distance[far_enough & (by_distance != station)]
        distance_km = paths.distance_km[others]
        chosen = _near_partners(distance_km, rule)
        chosen |= _remote_partners(distance_km, paths.azimuth_deg[others], priority[others], rule)
        for partner in others[chosen].tolist():
            pairs.add((min(station, partner), max(station, partner)))
    return pairs


def _priorities(lat: Array, lon: Array) -> Array:
    """An arbitrary rank for each station: a hash of its place, to about 100 m.

    All stations see the same order, so neighbours share their remote partners, as locating an
    event between them needs, and a new station seldom changes the others' pairs.
    """
    places = [b"%.3f %.3f" % place for place in zip(lat, lon, strict=True)]
    return np.array([zlib.crc32(place) for place in places])


def _near_partners(distance_km: Array, rule: PairRule) -> Array:
    """A mask of the other stations, which are sorted by distance, under the first three rules."""
    chosen = np.full(len(distance_km), rule.everything)
    chosen[: rule.nearest] = True
    if rule.max_distance_km is not None:
        chosen |= distance_km <= rule.max_distance_km
    return chosen


def _remote_partners(
    distance_km: Array, azimuth_deg: Array, priority: Array, rule: PairRule
) -> Array:
    """A mask of the same stations: of the far ones in each sector, that of the highest priority."""
    chosen = np.zeros(len(distance_km), bool)
    sectors = (azimuth_deg / FULL_TURN_DEG * rule.remote).astype(int)
    within_reach = distance_km <= rule.reach_km
    for sector in range(rule.remote):
        candidates = np.flatnonzero((sectors == sector) & within_reach)
        if not len(candidates):
            continue
        farthest_km = distance_km[candidates[-1]]
        far = candidates[distance_km[candidates] >= _MIN_REMOTE_SHARE * farthest_km]
        chosen[far[priority[far].argmax()]] = True
    return chosen


def spatial_order(points: Array, tile: int) -> Array:
    """An order of (points, dimensions) Cartesian points in which each `tile` in turn lie together.

    The points are halved along their widest axis again and again, as in a k-d tree. Near pairs
    then fall in few of the correlation kernel's tiles.
    """

    def into_tiles(rows: Array) -> list[Array]:
        if len(rows) <= tile:
            return [rows]
        widest_axis = np.ptp(points[rows], axis=0).argmax()
        rows = rows[np.argsort(points[rows, widest_axis], kind="stable")]
        # The first half is a whole number of tiles, so only the very last tile can be short.
        half = math.ceil(len(rows) / (2 * tile)) * tile
        return into_tiles(rows[:half]) + into_tiles(rows[half:])

    return np.concatenate(into_tiles(np.arange(len(points))))
