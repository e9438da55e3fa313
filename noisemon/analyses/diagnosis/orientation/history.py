"""The votes of the last two weeks of runs, and how they are pooled.

A vote is what one pair's correlations of one run say of the station at one of its ends, as
`science.orientation.heading_votes` gives it. Zero is no vote. Arrays of votes are
(pairs, runs, at A/at B, quadrature/in phase), with the oldest run first.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.orientation import QUADRATURE, Verdicts, has_changed, judge

KEPT_RUNS = 56
"""Two weeks of runs. More would average more noise away, and enlarge what each run saves."""

RECENT_RUNS = (2, 8)
"""The last half day is compared with the rest, which shows a change soon. So are the last two days,
for stations whose waves are too weak for half a day."""


@dataclass(frozen=True)
class VoteHistory:
    """`votes` is complex64. Run i lasted from `edges_ns[i]` to `edges_ns[i + 1]`."""

    votes: Array
    edges_ns: Array

    @classmethod
    def blank(cls, pair_count: int, start_ns: int) -> "VoteHistory":
        """A history without votes, whose next run begins at `start_ns`."""
        votes = np.zeros((pair_count, KEPT_RUNS, 2, 2), np.complex64)
        return cls(votes, np.full(KEPT_RUNS + 1, start_ns))

    def with_run(self, newest: Array, end_ns: int) -> "VoteHistory":
        """The oldest run makes way for one whose votes are (pairs, at A/at B, 2)."""
        votes = np.roll(self.votes, -1, axis=1)
        votes[:, -1] = newest
        return VoteHistory(votes, np.append(self.edges_ns[-KEPT_RUNS:], end_ns))

    def since_last_change(self, layout: Layout, radial_deg: Array) -> "VoteHistory":
        """A station whose sensor has just changed keeps only its votes of the newest run."""
        changed = np.zeros(layout.stations, bool)
        is_decided = np.zeros(layout.stations, bool)
        for runs in RECENT_RUNS:
            earlier = pooled_verdicts(layout, self.votes[:, :-runs], radial_deg)
            recent = pooled_verdicts(layout, self.votes[:, -runs:], radial_deg)
            changed |= ~is_decided & has_changed(earlier, recent)
            is_decided |= recent.is_known

        station_at_end = np.stack([layout.a, layout.b], axis=1)
        still_valid = ~changed[station_at_end]
        votes = self.votes.copy()
        votes[:, :-1] *= still_valid[:, None, :, None]
        return VoteHistory(votes, self.edges_ns)

    def first_votes_ns(self, layout: Layout) -> Array:
        """For each station, the start of the oldest run with a vote on it, or else of all runs."""
        voted = (self.votes[..., QUADRATURE] != 0).astype(int)
        votes_by_station_and_run = layout.total(voted[..., 0], voted[..., 1])
        first_run = np.argmax(votes_by_station_and_run > 0, axis=1)
        return np.asarray(self.edges_ns[first_run])


def pooled_verdicts(layout: Layout, votes: Array, radial_deg: Array) -> Verdicts:
    """Each station's verdict from the votes of several runs. `radial_deg` is as for `judge`."""
    # Each vote has unit noise, so the sum of n has a noise of sqrt(n).
    run_count = np.maximum(np.count_nonzero(votes, axis=1), 1)
    return judge(layout, votes.sum(axis=1) / np.sqrt(run_count), radial_deg)
