"""Which pairs of a large network are read, so that the cost stops growing with its size."""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.layout import nearest_pairs
from noisemon.science.sampling import fixed_sample
from noisemon.store.stacks import Stacks

MAX_SAMPLED_PAIRS = 2000
"""The pairs behind a network-wide estimate, which gains little from more."""

MAX_CANDIDATE_PAIRS = 4 * MAX_SAMPLED_PAIRS
"""The pairs that are read to draw that sample. It fills even if only a quarter have data."""

MAX_EXAMINED_PAIRS = 30_000
"""Up to this many, those of 245 stations, every pair is judged. It bounds time and memory."""


def candidate_pair_ids(stacks: Stacks) -> Array | None:
    """The ids of the pairs from which a sample is drawn, or None for all pairs."""
    pairs = stacks.pairs
    ids = pairs.ids[stacks.lag_windows.holds_signal(pairs.distance_km)]
    if len(ids) <= MAX_CANDIDATE_PAIRS:
        return None
    return np.asarray(ids[fixed_sample(len(ids), MAX_CANDIDATE_PAIRS)])


def examined_pair_ids(stacks: Stacks) -> Array | None:
    """The ids of the pairs that are judged one by one, or None for all pairs.

    In a very large network they are each station's nearest, on which its clock estimate rests,
    and a sample of the rest for the network-wide estimates.
    """
    pairs = stacks.pairs
    if len(pairs) <= MAX_EXAMINED_PAIRS:
        return None
    pairs = pairs.rows(pairs.active & stacks.lag_windows.holds_signal(pairs.distance_km))
    station_count = max(len(np.union1d(pairs.a, pairs.b)), 1)
    per_station = max(MAX_EXAMINED_PAIRS // station_count, 1)
    chosen = nearest_pairs(pairs.a, pairs.b, pairs.distance_km, per_station)
    chosen[fixed_sample(len(pairs), MAX_SAMPLED_PAIRS)] = True
    return np.asarray(pairs.ids[chosen])
