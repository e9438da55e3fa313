"""How far changing sources move the matches of this network, as measured from its own days.

That scatter does not average away as noise does, and on real networks it is the larger part of a
day's error.
"""

from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.blocks import Blocks
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.network import SHORT_HOURS
from noisemon.science.diagnosis.solution import STRONG_SNR, Shifts, Solution, exposure, solve
from noisemon.science.robust import median

PRIOR_FLOOR_RAD = 0.1
"""What the sources add to the phase of a day's match, until it is measured. The stronger sides of
the Californian and the Norwegian pairs have 0.06 to 0.15."""

_LEAST_FLOOR_RAD = 0.01

_MOST_EXCESS_RAD2 = 0.3
"""A larger squared residual is a fault or an earthquake, and counts only as this much."""

_WEIGHTING_SHARE = 0.7
"""The solution adds half of a floor's variance again, as a part that moves the sides apart."""

_LEAST_SIDE_SHARE = 0.3
"""No side has less than this share of the variance that the network's floor implies."""

_PERSISTENCE = 0.5
"""The sources' variance falls as the days to minus this power. Independent days would give 1.
Norway's errors of consecutive days correlate by 0.3 to 0.7, and California's not at all."""

_LEAST_SHARE_LEFT = 0.4

_KNOWN_DAYS = 5
"""A strength that rests on so many days is kept, for when the pair returns from a long absence."""

_PRIOR_BLOCKS = 4
"""The formal sigmas count as so many blocks against a station's measured scatter."""

_MOST_SQUARED_SIGMAS = 9

_LEAST_SCALE = 0.6
_MOST_SCALE_OVER_MEDIAN = 2
"""No station may come to scatter much more than the rest, or a slow drift would teach the
diagnosis to expect it."""

_LEAST_COHERENT_SHARE = 0.1
"""The sources can move a station's pairs alike, which looks like a clock. That adds what the
station's days scatter beyond their formal variance, and at least this share of it."""

_USEFUL_SNR = 4.0
"""A station's block with a weaker match teaches nothing."""

SHORT, DAY_LONG = range(2)
"""The places of short stacks, and of those of a day or more, in `Scatter.variance_scale`."""


def source_share(days: Array | float) -> Array:
    """The variance that the sources leave in a stack of that many days, over that of one day."""
    return np.asarray(np.maximum(days, 1) ** -_PERSISTENCE)


@dataclass(frozen=True)
class Scatter:
    """The scatter of a day's matches beyond their noise."""

    source_floor_rad: float
    """Of an arrival that has travelled six cycles, over the whole network."""
    side_floor_rad: Array
    """(pairs, sides)."""
    station_floor_s: Array
    """(stations,): the clock error that the sources feign."""
    variance_scale: Array
    """(stations, short/day-long): each station's measured variance over the formal one."""

    def weighting_floor_rad(self, history: History) -> Array:
        """(pairs, 1, sides): the floor by which a station's sides are weighted against each other.

        Each side's own floor is too noisy for that, and cost up to a third of the precision in
        simulations. The sigmas are scaled to the measured scatter afterwards.
        """
        travel_rad = history.memory.omega * history.memory.lag_s
        return np.asarray(_WEIGHTING_SHARE * self.source_floor_rad * exposure(travel_rad))[:, None]

    @classmethod
    def recalled(cls, history: History) -> "Scatter":
        """As it was last learnt. What has not been learnt yet follows from the prior."""
        memory = history.memory
        floor_rad = float(np.nan_to_num(memory.source_floor_rad, nan=PRIOR_FLOOR_RAD))
        modelled_rad = floor_rad * exposure(memory.omega * memory.lag_s)
        side_rad = np.where(np.isnan(memory.side_floor_rad), modelled_rad, memory.side_floor_rad)
        return cls(floor_rad, side_rad, memory.station_floor_s, memory.variance_scale)


def solved(
    history: History, blocks: Blocks, floor_rad: Array, strength: Array
) -> tuple[Shifts, Solution]:
    """The blocks' shifts and their solution, in which the clocks believed wrong are free."""
    memory = history.memory
    shifts = Shifts.of(blocks, strength, memory.reference_weight, memory.omega, memory.lag_s)
    free = history.believed(blocks.stop - 1).error_s != 0
    free |= history.network.runs_free[:, None]
    return shifts, solve(history.layout, shifts, floor_rad, free)


def excess_rad2(shifts: Shifts, solution: Solution) -> Array:
    """Each side's squared residual phase beyond its noise; NaN without a measurement."""
    measured = np.isfinite(shifts.variance_s2)
    excess_s2 = solution.residual_s**2 - np.where(measured, shifts.variance_s2, np.nan)
    return np.asarray(excess_s2 * shifts.omega**2)


def misfit_rad2(shifts: Shifts, solution: Solution) -> Array:
    """For each block, the squared floor that its clear sides imply; NaN without any.

    On a weak side, a small error in the noise's variance would pass for a large floor.
    """
    clear = np.isfinite(shifts.variance_s2) & (np.abs(shifts.snr) >= 2 * STRONG_SNR)
    scaled = excess_rad2(shifts, solution) / exposure(shifts.omega * shifts.lag_s) ** 2
    total = np.where(clear, np.minimum(scaled, _MOST_EXCESS_RAD2), 0).sum(axis=(0, 2))
    count = clear.sum(axis=(0, 2))
    return np.where(count > 0, total / np.maximum(count, 1), np.nan)


def learn_scatter(history: History) -> None:
    """Measure the scatter anew from all the days that are remembered, and keep it in the memory."""
    memory = history.memory
    series = history.series()
    strength = history.strength(series)
    is_known = series.weight.sum(axis=1) >= _KNOWN_DAYS * history.network.day_ticks
    memory.last_strength[is_known] = strength[is_known]
    days = series.merged(series.first % history.network.day_ticks == 0)
    days = days.only(days.weight.sum(axis=0) > 0)
    if not len(days):
        return
    before = Scatter.recalled(history)
    shifts, solution = _closure(history, days, before.weighting_floor_rad(history), strength)
    misfits = misfit_rad2(shifts, solution)
    variance = (max(np.nansum(misfits), 0) + PRIOR_FLOOR_RAD**2) / (np.isfinite(misfits).sum() + 1)
    floor_rad = np.sqrt(max(variance, _LEAST_FLOOR_RAD**2))
    side_rad = _side_floors_rad(shifts, solution, floor_rad)
    memory.source_floor_rad[...] = floor_rad
    memory.side_floor_rad[:] = side_rad

    weighting_rad = Scatter.recalled(history).weighting_floor_rad(history)
    ring = history.ring()
    short = ring.merged(ring.first % history.network.ticks(SHORT_HOURS) == 0)
    _, of_short = solved(history, short, weighting_rad, strength)
    _, of_days = solved(history, days, weighting_rad, strength)
    scale = _variance_scale(of_days)
    useful = np.abs(of_days.snr) >= _USEFUL_SNR
    memory.variance_scale[:, SHORT] = _variance_scale(of_short)
    memory.variance_scale[:, DAY_LONG] = scale
    typical_s = np.nan_to_num(median(np.where(useful, of_days.sigma_s, np.nan), axis=1))
    memory.station_floor_s[:] = typical_s * np.sqrt(np.maximum(scale - 1, _LEAST_COHERENT_SHARE))


def _closure(
    history: History, days: Blocks, floor_rad: Array, strength: Array
) -> tuple[Shifts, Solution]:
    """The residuals that no clocks explain, enlarged by the share that the clocks have taken.

    Every station is free, so a small fault that has not yet been found cannot hide itself by
    raising the floors.
    """
    layout = history.layout
    memory = history.memory
    shifts = Shifts.of(days, strength, memory.reference_weight, memory.omega, memory.lag_s)
    solution = solve(layout, shifts, floor_rad, np.ones((layout.stations, len(days)), bool))
    # A side pulls its two stations towards itself by its share of their weights.
    weights = 1 / (shifts.variance_s2 + (floor_rad / shifts.omega) ** 2)
    totals = layout.at_both(weights.sum(axis=2))[..., None] + np.finfo(np.float32).tiny
    leverage = weights / totals[layout.a] + weights / totals[layout.b]
    left = np.maximum(1 - leverage, _LEAST_SHARE_LEFT)
    return shifts, replace(solution, residual_s=solution.residual_s / np.sqrt(left))


def _side_floors_rad(shifts: Shifts, solution: Solution, floor_rad: float) -> Array:
    """The network's floor, except as far as a side's own days contradict it."""
    modelled = (floor_rad * exposure(shifts.omega * shifts.lag_s)[:, 0]) ** 2
    # Each day counts by its precision, and none for more than an outlier should.
    noise_rad2 = shifts.variance_s2 * shifts.omega**2
    weights = 1 / (noise_rad2 + modelled[:, None]) ** 2
    most_rad2 = _MOST_EXCESS_RAD2 + _MOST_SQUARED_SIGMAS * noise_rad2
    excess = np.nan_to_num(np.minimum(excess_rad2(shifts, solution), most_rad2))
    total = weights.sum(axis=1) + np.finfo(np.float32).tiny
    measured = (weights * excess).sum(axis=1) / total
    days = np.maximum(np.count_nonzero(weights, axis=1), 1)
    # The variance of a mean of n squares is twice their squared expectation over n.
    error = np.sqrt(2 / total) + np.sqrt(2 / days) * np.maximum(measured - modelled, 0)
    variance = np.clip(modelled, measured - error, measured + error)
    return np.asarray(np.sqrt(np.maximum(variance, _LEAST_SIDE_SHARE * modelled)))


def _variance_scale(solution: Solution) -> Array:
    """(stations,): half each station's own ratio of measured to formal variance, half the usual."""
    useful = np.abs(solution.snr) >= _USEFUL_SNR
    squares = np.minimum((solution.error_s / solution.sigma_s) ** 2, _MOST_SQUARED_SIGMAS)
    count = useful.sum(axis=1)
    own = ((squares * useful).sum(axis=1) + _PRIOR_BLOCKS) / (count + _PRIOR_BLOCKS)
    usual = np.median(own[count > 0]) if count.any() else 1.0
    own = np.minimum(own, _MOST_SCALE_OVER_MEDIAN * usual)
    return np.asarray(np.maximum((own + usual) / 2, _LEAST_SCALE))
