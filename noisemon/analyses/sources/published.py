"""What the `sources` job leaves for other analyses: the noise's direction and the pairs' weights.

`status` imports this module, so it must not import the science of noise sources.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.store.project import Project
from noisemon.store.state import ArrayState, State


@dataclass(frozen=True)
class RecentDirection:
    """Where the noise in one band of periods came from, in the data that end at `time`."""

    time: int
    """Nanoseconds since 1970."""
    azimuth_deg: float
    """Clockwise from north."""
    period_min_s: float
    period_max_s: float


RECENT_DIRECTION = State[RecentDirection | None]("noise_direction", RecentDirection | None, None)
"""The direction at the job's last run, or None if none stood out then."""


@dataclass(frozen=True)
class PairWeights:
    """How much each pair of the main profile counts in clock and dv/v estimates."""

    store: Array
    """The name of the stacks' folder, as a scalar. Another store numbers its pairs otherwise."""
    pair_ids: Array
    weight: Array
    """One for each id: 1 for a pair that counts in full, and less where its noise misleads."""


PAIR_WEIGHTS = ArrayState("pair_trust", PairWeights)
"""The weights at the job's last run."""


def pair_weights(project: Project, pair_ids: Array) -> Array:
    """The weight of each of these pairs of the main profile. One not yet judged counts in full."""
    weights = np.ones(len(pair_ids))
    saved = project.results.load(PAIR_WEIGHTS)
    if saved is not None and saved.store == project.stacks().folder.name:
        _, wanted, stored = np.intersect1d(pair_ids, saved.pair_ids, return_indices=True)
        weights[wanted] = saved.weight[stored]
    return weights
