"""The coarse search for dv/v: first the change that all pairs share, then each pair's near it.

One pair matches its reference almost as well a cycle away from the truth. Those false peaks lie
elsewhere for each distance, so only the true one adds up over the network.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.velocity_change.comparison import Comparison
from noisemon.science.velocity_change.slope import rms_lag_s
from noisemon.science.velocity_change.stretching import noise_variance, stretched_matches

LARGEST_CHANGE = 0.12
"""The grid reaches this dv/v each way, so that the peak of a change of 10% lies well inside it."""

_GRID_STEP_RAD = 0.35
"""A step turns the latest arrivals by this much. The nearest point of the grid then misses under
2% of a peak's height, so that neighbouring cycles can be compared."""

_LINEAR_RAD = 0.35
"""A linear fit is trusted up to this phase. Against 0.2, it lowered the error of planted changes
by a tenth in the Californian and the Norwegian records."""

_MIN_GRID_STEPS = 8
_MAX_GRID_STEPS = 200
"""On each side of zero. The upper limit bounds the time that late, short-period coda can take."""

_DEPARTURE_COST = 3
"""A change that turns the arrivals by p radians from where they are expected costs
3 ln(1 + p^2) in squared signal-to-noise ratio. The next cycle must then be better by 11, or over
three sigma, while a clear match can lie anywhere on the grid."""


@dataclass(frozen=True)
class GridMatches:
    """How well each pair matches at each dv/v of `grid`, whose middle is no change.

    `snr` is (pairs, grid). `noise` is the (pairs,) scatter of a match, by which it was divided, and
    `travel_phase_rad` the phase by which a dv/v of 1 would turn each pair's arrivals.
    """

    grid: Array
    snr: Array
    noise: Array
    travel_phase_rad: Array

    @property
    def scores(self) -> Array:
        """(pairs, grid): twice the log likelihood, but a match of the wrong sign counts against."""
        return np.asarray(self.snr * np.abs(self.snr))

    def cost(self, expected: float) -> Array:
        """(grid,): what it costs a typical pair to depart from the expected dv/v."""
        return _departure_cost(self.travel_phase_rad.mean() * (self.grid - expected))

    def network_scores(self, trust: Array) -> Array:
        """(grid,): how well each dv/v suits all pairs together. `trust` is their weights."""
        return np.asarray(trust @ self.scores - self.cost(expected=0))

    def peak_near(self, index: int, weights: Array) -> float:
        """The dv/v, within a step of this index, at which the pairs' weighted scores peak."""
        if index in (0, len(self.grid) - 1):
            return float(self.grid[index])
        before, middle, after = weights @ self.scores[:, index - 1 : index + 2]
        curvature = 2 * middle - before - after
        # This is the vertex of the parabola through the three.
        steps = (after - before) / (2 * curvature) if curvature > 0 else 0
        return float(self.grid[index] + np.clip(steps, -1, 1) * (self.grid[1] - self.grid[0]))

    def best_near(self, common_change: float) -> Array:
        """(pairs,): each pair's place on the grid. Only a better match takes it far."""
        cost = _departure_cost(self.travel_phase_rad[:, None] * (self.grid - common_change))
        return np.asarray(np.argmax(self.scores - cost, axis=1))

    def starting_changes(self, changes: Array, common_change: float) -> Array:
        """(pairs,): where each refinement starts, which is the network's dv/v if that is near.

        A start that the pair's own noise has chosen would add to the scatter.
        """
        is_near = np.abs(changes - common_change) * self.travel_phase_rad < _LINEAR_RAD
        return np.where(is_near, common_change, changes)


def match_on_grid(layout: Layout, blocks: Sequence[Comparison]) -> GridMatches:
    """The matches of all pairs on one grid. The blocks hold the layout's pairs in order."""
    travel_phase_rad = np.concatenate([_travel_phase_rad(layout, block) for block in blocks])
    steps_needed = np.ceil(LARGEST_CHANGE * travel_phase_rad.max() / _GRID_STEP_RAD)
    steps = int(np.clip(steps_needed, _MIN_GRID_STEPS, _MAX_GRID_STEPS))
    grid = LARGEST_CHANGE * (np.arange(-steps, steps + 1) / steps)
    noise = np.concatenate([_match_noise(layout, block) for block in blocks])
    matches = np.concatenate([stretched_matches(block, grid) for block in blocks])
    return GridMatches(grid, matches / noise[:, None], noise, travel_phase_rad)


def _travel_phase_rad(layout: Layout, traces: Comparison) -> Array:
    """(pairs,): the phase by which a dv/v of 1 would turn the arrivals."""
    return np.asarray(traces.omega * rms_lag_s(layout.lag_windows.lags_s, traces.template**2))


def _match_noise(layout: Layout, traces: Comparison) -> Array:
    """(pairs,): the scatter of a match if the whole of the current stack were noise.

    That bounds the signal-to-noise ratio, so that no single pair outweighs the network.
    """
    return np.asarray(np.sqrt(noise_variance(layout, traces.current, traces.template) + TINY))


def _departure_cost(phase_rad: Array) -> Array:
    return np.asarray(_DEPARTURE_COST * np.log1p(phase_rad**2))
