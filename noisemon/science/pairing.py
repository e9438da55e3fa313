"""Which stations to correlate."""

import zlib
from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import geodesics

_FAR_ENOUGH = 0.7
"""A remote partner is at least this share as far as the farthest in its direction."""


@dataclass(frozen=True)
class PairRule:
    """A pair is chosen when any of the first four fields asks for it."""

    everything: bool = False
    max_distance_km: float | None = None
    nearest: int = 0
    remote: int = 0
    min_distance_km: float = 0.0
    reach_km: float = float("inf")
    """How far a remote partner may be: its surface wave must fit in the lag range."""


def choose_pairs(lat: Array, lon: Array, rule: PairRule) -> set[tuple[int, int]]:
    """Index pairs (a, b) with a < b."""
    pairs: set[tuple[int, int]] = set()
    favour = np.array([zlib.crc32(b"%.3f %.3f" % place) for place in zip(lat, lon, strict=True)])
    for a in range(len(lat)):
        paths = geodesics(lat[a], lon[a], lat, lon)
        others = np.argsort(paths.distance_km, kind="stable")
        others = others[(others != a) & (paths.distance_km[others] >= rule.min_distance_km)]
        rays = paths.distance_km[others], paths.azimuth_deg[others]
        partners = others[_chosen(*rays, favour[others], rule)]
        pairs.update((min(a, b), max(a, b)) for b in partners.tolist())
    return pairs


def _chosen(distance_km: Array, azimuth_deg: Array, favour: Array, rule: PairRule) -> Array:
    """A mask of the other stations, which are sorted by distance.

    Among the far stations of each sector, the remote partner is the one most in `favour`. That
    order is arbitrary but the same for all, so neighbours share their remote partners, as
    locating an event between them needs, and a new station seldom changes the others' pairs.
    """
    chosen = np.full(len(distance_km), rule.everything)
    chosen[: rule.nearest] = True
    if rule.max_distance_km is not None:
        chosen |= distance_km <= rule.max_distance_km
    sectors = (azimuth_deg / 360 * rule.remote).astype(int)
    for sector in range(rule.remote):
        inside = np.flatnonzero((sectors == sector) & (distance_km <= rule.reach_km))
        if len(inside):
            far = inside[distance_km[inside] >= _FAR_ENOUGH * distance_km[inside[-1]]]
            chosen[far[favour[far].argmax()]] = True
    return chosen


def spatial_order(points: Array, tile: int) -> Array:
    """An order of the rows of `points` in which each run of `tile` rows lies close together."""

    def split(rows: Array) -> list[Array]:
        if len(rows) <= tile:
            return [rows]
        widest = np.ptp(points[rows], axis=0).argmax()
        rows = rows[np.argsort(points[rows, widest], kind="stable")]
        half = -(-len(rows) // (2 * tile)) * tile
        return split(rows[:half]) + split(rows[half:])

    return np.concatenate(split(np.arange(len(points))))
