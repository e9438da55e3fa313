"""Each pair's symptoms of uneven sources from run to run, and the weight that they leave it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources.published import PAIR_WEIGHTS, PairWeights
from noisemon.science.arrays import Array
from noisemon.science.sources.gather import Envelopes
from noisemon.science.sources.trust import measure_symptoms, pair_weights, sharp_turns
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.state import ArrayState
from noisemon.times import DAY

USUAL_ASYMMETRY_MEMORY_NS = 5 * DAY
"""The time constant of a pair's usual asymmetry. It outlasts a storm, and follows the seasons."""


@dataclass(frozen=True)
class PairSymptoms:
    """What one run found in the main profile. All arrays but `store` and `time` go by pair."""

    store: Array
    """The name of the stacks' folder, as a scalar. Another store numbers its pairs otherwise."""
    pair_ids: Array
    usual: Array
    """The running mean of the asymmetry, which is NaN until the pair has had a clear wave."""
    seen: Array
    """The height of this run's one-sided early arrival over that of the surface wave, or 0."""
    precursor: Array
    """The lesser of `seen` in this run and in the one before."""
    turn: Array
    """The size of a sharp change from the usual asymmetry, or 0."""
    time: Array
    """The run's data time in nanoseconds, as a scalar. It is 0 before the first run."""

    @classmethod
    def blank(cls, store: str, pair_ids: Array) -> "PairSymptoms":
        """Those of pairs that have never been examined."""
        return cls(
            store=np.array(store),
            pair_ids=pair_ids,
            usual=np.full(len(pair_ids), np.nan),
            seen=np.zeros(len(pair_ids)),
            precursor=np.zeros(len(pair_ids)),
            turn=np.zeros(len(pair_ids)),
            time=np.array(0),
        )

    def without_data(self, now_ns: int) -> "PairSymptoms":
        """Those of a next run that has nothing to examine. Only what is usual carries over."""
        blank = PairSymptoms.blank(str(self.store), self.pair_ids)
        return replace(blank, usual=self.usual.copy(), time=np.array(now_ns))

    def after(
        self, envelopes: Envelopes, pair_ids: Array, stacked_ns: int, now_ns: int
    ) -> "PairSymptoms":
        """Those of the next run, whose envelopes hold `stacked_ns` of data from these pairs."""
        rows = np.searchsorted(self.pair_ids, pair_ids)
        found = measure_symptoms(envelopes)
        usual = self.usual[rows]
        following = self.without_data(now_ns)
        following.seen[rows] = found.precursor
        # A clock that jumps within a stack leaves an early copy of the surface wave in that stack
        # alone. So a precursor counts only once two runs in a row have seen it.
        following.precursor[:] = np.minimum(following.seen, self.seen)
        following.turn[rows] = sharp_turns(envelopes.gather, found, usual)
        # The very first run has too few slots to tell what is usual.
        if self.time > 0:
            share = stacked_ns / USUAL_ASYMMETRY_MEMORY_NS
            moved = usual + share * np.nan_to_num(found.asymmetry - usual)
            following.usual[rows] = np.where(np.isnan(usual), found.asymmetry, moved)
        return following


PAIR_SYMPTOMS = ArrayState("pair_symptoms", PairSymptoms)
"""The symptoms at the last run of the `sources` job."""


def recall_symptoms(project: Project) -> PairSymptoms:
    """The last run's symptoms, for the pairs that the main profile has at present."""
    stacks = project.stacks()
    recalled = PairSymptoms.blank(stacks.folder.name, stacks.pairs.ids)
    saved = project.results.load(PAIR_SYMPTOMS)
    if saved is None or saved.store != stacks.folder.name:
        return recalled
    kept = np.isin(saved.pair_ids, recalled.pair_ids)
    rows = np.searchsorted(recalled.pair_ids, saved.pair_ids[kept])
    recalled.usual[rows] = saved.usual[kept]
    recalled.seen[rows] = saved.seen[kept]
    recalled.precursor[rows] = saved.precursor[kept]
    recalled.turn[rows] = saved.turn[kept]
    return replace(recalled, time=saved.time)


def save_symptoms(project: Project, current: PairSymptoms) -> None:
    """Keep the symptoms for the next run, and publish the weights that follow from them."""
    weights = PairWeights(current.store, current.pair_ids, _weights(project, current))
    project.results.save(PAIR_WEIGHTS, weights)
    project.results.save(PAIR_SYMPTOMS, current)


def _weights(project: Project, current: PairSymptoms) -> Array:
    if not project.settings.sources.weigh_pairs:
        return np.ones(len(current.pair_ids))
    return pair_weights(current.precursor, current.turn)


class PairTrust(NamedTuple):
    """A pair's weight, with the two symptoms of `PairSymptoms` that it follows from."""

    station_a: str
    station_b: str
    weight: float
    precursor: float
    turn: float
    reason: str | None
    """Why the weight is less than 1."""


def _pair_trust(project: Project) -> Iterator[PairTrust]:
    current = recall_symptoms(project)
    if not current.time:
        return
    pairs = project.stacks().pairs.of(current.pair_ids)
    for station_a, station_b, weight, precursor, turn in zip(
        pairs.station_a.tolist(),
        pairs.station_b.tolist(),
        _weights(project, current).tolist(),
        current.precursor.tolist(),
        current.turn.tolist(),
        strict=True,
    ):
        cause = "a strong precursor" if precursor > turn else "the noise has turned"
        yield PairTrust(
            station_a=station_a,
            station_b=station_b,
            weight=weight,
            precursor=precursor,
            turn=turn,
            reason=cause if weight < 1 else None,
        )


PAIR_TRUST = ComputedTable(
    "pair_trust",
    "How much each pair now counts in clock and dv/v estimates, given its precursors and turns.",
    PairTrust,
    key=("station_a", "station_b"),
    compute=_pair_trust,
)
