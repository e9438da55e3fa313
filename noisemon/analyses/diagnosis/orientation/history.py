"""The votes of the last two weeks of runs, and how they are pooled.

A vote is what one pair's correlations of one run say of the station at one of its ends: a complex
number whose angle is the error of that station's heading, and whose size is the signal-to-noise
ratio. Zero is no vote. Arrays of votes are (pairs, runs, at A/at B), with the oldest run first.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.angles import wrap_signed_deg
from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout
from noisemon.science.orientation import HeadingErrors, heading_errors

KEPT_RUNS = 56
"""Two weeks of runs. More would average more noise away, and enlarge what each run saves."""

RECENT_RUNS = 2
"""The last half day is compared with the rest. Fewer runs would show a turn sooner, but only a
larger one."""

TURN_SIGMAS = 5
"""How clearly the recent heading must differ from the earlier one for the sensor to count as
turned. It is high because a false turn throws two weeks of votes away."""


@dataclass(frozen=True)
class VoteHistory:
    """`votes` is complex64. Run i lasted from `edges_ns[i]` to `edges_ns[i + 1]`."""

    votes: Array
    edges_ns: Array

    @classmethod
    def blank(cls, pair_count: int, start_ns: int) -> "VoteHistory":
        """A history without votes, whose next run begins at `start_ns`."""
        votes = np.zeros((pair_count, KEPT_RUNS, 2), np.complex64)
        return cls(votes, np.full(KEPT_RUNS + 1, start_ns))

    def with_run(self, newest: Array, end_ns: int) -> "VoteHistory":
        """The oldest run makes way for one whose votes are (pairs, at A/at B)."""
        votes = np.roll(self.votes, -1, axis=1)
        votes[:, -1] = newest
        return VoteHistory(votes, np.append(self.edges_ns[-KEPT_RUNS:], end_ns))

    def since_last_turn(self, layout: Layout) -> "VoteHistory":
        """A station whose heading has just changed keeps only its votes of the newest run."""
        recent = pooled_headings(layout, self.votes[:, -RECENT_RUNS:])
        earlier = pooled_headings(layout, self.votes[:, :-RECENT_RUNS])
        turn_deg = wrap_signed_deg(recent.error_deg - earlier.error_deg)
        turn_sigma_deg = np.hypot(recent.sigma_deg, earlier.sigma_deg)
        turned = np.abs(turn_deg) > TURN_SIGMAS * turn_sigma_deg

        station_at_end = np.stack([layout.a, layout.b], axis=1)
        still_valid = ~turned[station_at_end]
        votes = self.votes.copy()
        votes[:, :-1] *= still_valid[:, None]
        return VoteHistory(votes, self.edges_ns)

    def first_votes_ns(self, layout: Layout) -> Array:
        """For each station, the start of the oldest run with a vote on it, or else of all runs."""
        voted = (self.votes != 0).astype(int)
        votes_by_station_and_run = layout.total(voted[..., 0], voted[..., 1])
        first_run = np.argmax(votes_by_station_and_run > 0, axis=1)
        return np.asarray(self.edges_ns[first_run])


def pooled_headings(layout: Layout, votes: Array) -> HeadingErrors:
    """Each station's heading from the votes of several runs."""
    # Each vote has unit noise, so the sum of n has a noise of sqrt(n).
    run_count = np.maximum(np.count_nonzero(votes, axis=1), 1)
    return heading_errors(layout, votes.sum(axis=1) / np.sqrt(run_count))
