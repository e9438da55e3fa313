"""Stations whose correlations are shifted rather than stretched.

Where the noise comes from one side, a pair has one arrival, and a stretch can follow whatever moves
it: a clock error that is not corrected, or the phase of another sensor. A station's pairs together
tell them apart. A shift is the same at every distance, and changes sign with the wave's direction.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.stretch import stretch
from noisemon.science.velocity_change.comparison import Comparison
from noisemon.science.velocity_change.search import LARGEST_CHANGE, GridMatches

_MIN_GAIN = 9
"""A shift must raise the match's squared signal-to-noise ratio by this much: three sigma."""

_MIN_PHASE_RAD = 0.3
"""It must also turn the arrivals by this much. In the Californian and the Norwegian records,
changing sources turn them by 0.11 and 0.14 radians."""

_FALSE_CYCLE_RAD = np.pi / 2
"""A stretch that turns the arrivals by less stays on the crest on which it began."""

_LEAST_SHARE_OF_PARTNER = 0.5
"""A shifted station lends a little gain to each partner. One that has less than this share of its
best partner's gain is not shifted itself."""


class Explanation(NamedTuple):
    """The network's dv/v, the (stations,) mask of those that are shifted, and the joint score.

    `shifted_snr` is (pairs,): the best match that any shift gives each pair.
    """

    common_change: float
    is_shifted: Array
    score: float
    shifted_snr: Array

    def usable_pairs(self, layout: Layout, matches: GridMatches, best: Array) -> Array:
        """(pairs,): which may be measured at their `best` places on the grid.

        Neither station may be shifted. A stretch that is large enough to be a false cycle must also
        match about as well as any shift does.
        """
        stretch_score = matches.scores[np.arange(len(best)), best]
        shift_score = self.shifted_snr**2
        is_large = np.abs(matches.grid[best]) * matches.travel_phase_rad > _FALSE_CYCLE_RAD
        is_false = is_large & _is_clear(shift_score - stretch_score, shift_score)
        return np.asarray(~(is_false | self.is_shifted[layout.a] | self.is_shifted[layout.b]))


def explain(layout: Layout, blocks: Sequence[Comparison], matches: GridMatches) -> Explanation:
    """The dv/v that suits the network best, once stations may also be shifted.

    One shifted station holds half of the pairs of a network of four, and can draw the best dv/v
    along. So a change must also be better than none with some stations shifted.
    """
    best_index = int(np.argmax(matches.network_scores(layout.trust)))
    best = _explain_at(layout, blocks, matches, best_index)
    if matches.grid[best_index] == 0:
        return best
    unchanged = _explain_at(layout, blocks, matches, index=len(matches.grid) // 2)
    chosen = unchanged if unchanged.score > best.score else best
    return chosen._replace(shifted_snr=np.maximum(best.shifted_snr, unchanged.shifted_snr))


def _explain_at(
    layout: Layout, blocks: Sequence[Comparison], matches: GridMatches, index: int
) -> Explanation:
    """Find the stations that are shifted, if the network's dv/v is at this index of the grid.

    A shift may have any phase. It must match clearly better than no shift, and better than a dv/v
    of the station's own. A station's score is sum(w snr)^2 / sum(w^2) over its pairs, where w is a
    pair's best snr.
    """
    common_change = float(matches.grid[index])
    products = np.concatenate([_shifted_matches(layout, block, common_change) for block in blocks])
    shifted_snr = products / matches.noise[:, None]
    weight = np.abs(shifted_snr).max(axis=1, keepdims=True)
    total_weight = layout.total(weight**2, weight**2) + TINY

    # A delay at A moves a correlation the opposite way to one at B.
    shift_sums = layout.total(weight * shifted_snr[:, ::-1].conj(), weight * shifted_snr)
    shift_score = np.max(np.abs(shift_sums) ** 2 / total_weight, axis=1)
    stretch_sums = layout.total(weight * matches.snr, weight * matches.snr)
    stretch_scores = stretch_sums * np.abs(stretch_sums) / total_weight
    stretch_score = np.max(stretch_scores - matches.cost(common_change), axis=1)

    gain = shift_score - stretch_scores[:, index]
    gain = np.where(_is_clear(gain, shift_score) & (shift_score > stretch_score), gain, 0)
    is_shifted = gain > _LEAST_SHARE_OF_PARTNER * _largest_of_partners(layout, gain)
    score = matches.network_scores(layout.trust)[index] + np.sum(gain[is_shifted] - _MIN_GAIN)
    is_in_place = ~is_shifted[layout.a] & ~is_shifted[layout.b]
    common_change = matches.peak_near(index, layout.trust * is_in_place)
    return Explanation(common_change, is_shifted, float(score), shifted_snr=weight[:, 0])


def _is_clear(gain: Array, score: Array) -> Array:
    """Whether a shift has gained enough. Undoing a phase p gains sin(p)^2 of the score."""
    return np.asarray(gain > np.maximum(_MIN_GAIN, np.sin(_MIN_PHASE_RAD) ** 2 * score))


def _shifted_matches(layout: Layout, traces: Comparison, change: float) -> Array:
    """(pairs, shifts): analytic matches with unit templates, with no shift in the middle.

    The shifts reach as far as the largest stretch moves the last lag.
    """
    template = stretch(traces.template, np.full(len(traces.template), change))
    template /= np.linalg.norm(template, axis=1, keepdims=True) + TINY
    cross = fft.rfft(traces.current, layout.size) * fft.rfft(template, layout.size).conj()
    # Without its negative frequencies, and doubled, a spectrum is that of the analytic signal.
    matches = 2 * fft.ifft(cross, layout.size)
    reach = int(np.ceil(LARGEST_CHANGE * layout.lag_windows.max_lag_samples))
    return np.asarray(matches[:, np.arange(-reach, reach + 1)])


def _largest_of_partners(layout: Layout, values: Array) -> Array:
    """For each station, the largest of the (stations,) values among those it is paired with."""
    largest = np.zeros(layout.stations)
    np.maximum.at(largest, layout.a, values[layout.b])
    np.maximum.at(largest, layout.b, values[layout.a])
    return largest
