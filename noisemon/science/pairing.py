"""Which stations to correlate."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import geodesics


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
    for a in range(len(lat)):
        paths = geodesics(lat[a], lon[a], lat, lon)
        others = np.argsort(paths.distance_km, kind="stable")
        others = others[(others != a) & (paths.distance_km[others] >= rule.min_distance_km)]
        partners = _partners(others, paths.distance_km[others], paths.azimuth_deg[others], rule)
        pairs.update((min(a, b), max(a, b)) for b in partners.tolist())
    return pairs


def _partners(others: Array, distance_km: Array, azimuth_deg: Array, rule: PairRule) -> Array:
    """`others` is sorted by distance. Remote partners are the farthest in equal azimuth sectors."""
    chosen = np.full(len(others), rule.everything)
    chosen[: rule.nearest] = True
    if rule.max_distance_km is not None:
        chosen |= distance_km <= rule.max_distance_km
    sectors = (azimuth_deg / 360 * rule.remote).astype(int)
    for sector in range(rule.remote):
        chosen[np.flatnonzero((sectors == sector) & (distance_km <= rule.reach_km))[-1:]] = True
    partners: Array = others[chosen]
    return partners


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
