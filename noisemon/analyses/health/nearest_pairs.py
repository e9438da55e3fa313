"""Each station's shortest pairs, whose signal shows in the shortest stacks."""

from collections import defaultdict

import numpy as np

from noisemon.science.arrays import Array
from noisemon.store.pairs import Pairs


def nearest_pairs(pairs: Pairs, count: int) -> dict[str, Array]:
    """For each station, the ids of up to `count` of its shortest active pairs, ascending."""
    active = pairs.rows(pairs.active)
    by_distance = active.rows(np.argsort(active.distance_km, kind="stable"))
    ids_by_station: dict[str, list[int]] = defaultdict(list)
    for pair_id, station_a, station_b in zip(
        by_distance.ids.tolist(),
        by_distance.station_a.tolist(),
        by_distance.station_b.tolist(),
        strict=True,
    ):
        ids_by_station[station_a].append(pair_id)
        ids_by_station[station_b].append(pair_id)
    return {station: np.sort(ids[:count]) for station, ids in ids_by_station.items()}
