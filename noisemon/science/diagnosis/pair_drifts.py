"""How fast each pair's correlations move, from a line through the shifts of its stored days.

The days of the reference are stored for good, and the newest for a month. So the line rests on
both ends of a deployment of any length. What the timeline took out of each day is put back, so
it does not matter whether a drift has been diagnosed, or which station was blamed for it.
"""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.alignment import Stack
from noisemon.science.diagnosis.blocks import Blocks
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.history import History, sum_of_days
from noisemon.science.diagnosis.scatter import Scatter
from noisemon.science.diagnosis.solution import STRONG_SNR, Shifts
from noisemon.science.diagnosis.templates import Templates, denoised, in_chunks
from noisemon.science.diagnosis.timeline import Timeline

LEAST_DAYS = 4
"""The even days and the odd ones each need two for a slope."""

_LEAST_DAY_SHARE = 0.5
"""A day with fewer data may be centred hours away from its noon."""

_MEDIUM_WANDER = 0.001
"""The dv/v that the seasons may bring between the first day and the last. It moves the two sides
opposite ways, so allowing for it evens out their weights."""


class Jump(NamedTuple):
    """A step of a clock, which is no part of its drift."""

    time_ns: int
    size_s: float
    sigma_s: float


class PairDrifts(NamedTuple):
    """(pairs,): B's drift less A's, whose variance is infinite if there is none."""

    drift_s_per_day: Array
    variance: Array
    days: Array
    """How many days have data."""
    span_days: Array
    """From the first of those to the end of the last."""


def clock_jumps(timeline: Timeline, station: int, least_s: float) -> list[Jump]:
    """The steps larger than `least_s` that were seen to happen, or that ended a fault."""
    lines = timeline.of(station, Cause.CLOCK)
    onsets_ns = {each.onset_ns for each in lines}
    sigmas_s = {each.end_ns: each.sigma for each in lines if each.end_ns not in onsets_ns}
    sigmas_s |= {each.onset_ns: each.sigma for each in lines if each.sudden}
    jumps = []
    for time_ns in timeline.clock_breaks_ns(station):
        before_s, after_s = timeline.errors_s(station, np.array([time_ns - 1, time_ns]))
        if time_ns in sigmas_s and abs(after_s - before_s) > least_s:
            jumps.append(Jump(time_ns, float(after_s - before_s), sigmas_s[time_ns]))
    return jumps


def pair_drifts(history: History, scatter: Scatter) -> PairDrifts:
    """The drifts of all pairs."""
    parts = [_of_rows(history, scatter, rows) for rows in in_chunks(history.layout.rows)]
    return PairDrifts(*map(np.concatenate, zip(*parts, strict=True)))


def _of_rows(history: History, scatter: Scatter, rows: Array) -> PairDrifts:
    layout = history.layout
    numbers, days = history.stored_days(rows)
    has_data = days.weight >= _LEAST_DAY_SHARE * history.network.day_ticks
    counts = has_data.sum(axis=1)
    if len(numbers) < LEAST_DAYS:
        return PairDrifts(np.zeros(len(rows)), np.full(len(rows), np.inf), counts, counts)
    first = numbers[has_data.argmax(axis=1)]
    last = numbers[::-1][has_data[:, ::-1].argmax(axis=1)]
    span_days = last - first + 1

    # A day must not be matched with its own noise, so each half is matched with the other's sum.
    is_odd = np.cumsum(has_data, axis=1) % 2 == 1
    halves = [has_data & is_odd, has_data & ~is_odd]
    shifts = [_shifts(history, rows, days, *order) for order in (halves, halves[::-1])]
    removed_s = _removed_s(history, numbers)
    pair_removed_s = (removed_s[layout.b[rows]] - removed_s[layout.a[rows]])[..., None]
    floor_s = scatter.side_floor_rad[rows] / history.memory.omega[rows]
    drift, variance = _common_slope(
        numbers - numbers[0],
        np.stack([each.shift_s + pair_removed_s for each in shifts]),
        np.stack([each.variance_s2 + floor_s[:, None] ** 2 for each in shifts]),
    )
    # What the sources do to one day they can also do, slowly, over the whole span.
    variance += (floor_s / span_days[:, None]) ** 2
    lag_s = np.abs(history.memory.lag_s[rows]).max(axis=1)
    drift, variance = _of_both_sides(drift, variance, (_MEDIUM_WANDER * lag_s / span_days) ** 2)
    variance[counts < LEAST_DAYS] = np.inf
    return PairDrifts(drift, variance / np.maximum(layout.trust[rows], TINY), counts, span_days)


def _shifts(history: History, rows: Array, days: Stack, own: Array, others: Array) -> Shifts:
    """The shifts of the days in the (pairs, days) mask `own`, against the sum of the `others`."""
    layout = history.layout
    colour = history.memory.colour
    reference = sum_of_days(days, others)
    templates = Templates.of(layout, denoised(layout, rows, *reference, colour), colour)
    places = np.arange(own.shape[1])
    matches = [templates.match(layout, layout.spectra(days.traces[:, i])) for i in places]
    match = np.stack(matches, axis=1) * own[..., None]
    blocks = Blocks(match, days.weight * own, places, places + 1)
    strength = blocks.strength(np.zeros(1))
    # A side whose days together do not match has no waves, and its shifts would be noise.
    strength *= strength * np.sqrt(blocks.weight.sum(axis=1))[:, None] >= STRONG_SNR
    return Shifts.of(blocks, strength, reference.weight, templates.omega, templates.lag_s)


def _removed_s(history: History, days: Array) -> Array:
    """(stations, days): the mean error that the timeline takes out of each day, less the jumps."""
    network = history.network
    ticks = (days[:, None] * network.day_ticks + np.arange(network.day_ticks)).ravel()
    error_s = history.believed(ticks).error_s
    for station in history.timeline.segments:
        for jump in clock_jumps(history.timeline, station, network.threshold_s):
            error_s[station, network.middles_ns(ticks) >= jump.time_ns] -= jump.size_s
    return np.asarray(error_s.reshape(len(error_s), len(days), -1).mean(axis=2))


def _common_slope(day: Array, shift_s: Array, variance_s2: Array) -> tuple[Array, Array]:
    """The (pairs, sides) slope and its variance, from (halves, pairs, days, sides) shifts.

    Each half has its own zero. The variance grows where the days do not lie on a line.
    """
    weight = 1 / variance_s2.astype(float)
    share = weight / (weight.sum(axis=2, keepdims=True) + TINY)
    centred_day = day[:, None] - (share * day[:, None]).sum(axis=2, keepdims=True)
    centred_s = shift_s - (share * shift_s).sum(axis=2, keepdims=True)
    information = (weight * centred_day**2).sum(axis=(0, 2)) + TINY
    slope = (weight * centred_day * centred_s).sum(axis=(0, 2)) / information
    chi_square = (weight * (centred_s - slope[:, None] * centred_day) ** 2).sum(axis=(0, 2))
    count = np.count_nonzero(weight, axis=(0, 2))
    parameters = len(shift_s) + 1
    scale = np.maximum(chi_square / np.maximum(count - parameters, 1), 1)
    return slope, np.where(count >= LEAST_DAYS, scale / information, np.inf)


def _of_both_sides(drift: Array, variance: Array, opposite: Array) -> tuple[Array, Array]:
    """The best mean of (pairs, sides) drifts, and its variance.

    Besides their own variances v1 and v2 they share an error of opposite sign, with variance u.
    Side 1 then has the weight (v2 + 2 u) / (v1 v2 + u (v1 + v2)).
    """
    is_measured = np.isfinite(variance).any(axis=1)
    own = np.minimum(variance, 1 / TINY)
    determinant = own.prod(axis=1) + opposite * own.sum(axis=1)
    weight = (own[:, ::-1] + 2 * opposite[:, None]) / determinant[:, None]
    total = weight.sum(axis=1)
    return (weight * drift).sum(axis=1) / total, np.where(is_measured, 1 / total, np.inf)
