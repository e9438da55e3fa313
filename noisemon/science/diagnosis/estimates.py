"""Each station's clock error over rolling stacks, with its sigma or a reason why there is none."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.blocks import Blocks
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.memory import NEVER
from noisemon.science.diagnosis.scatter import (
    DAY_LONG,
    SHORT,
    Scatter,
    misfit_rad2,
    solved,
    source_share,
)
from noisemon.science.diagnosis.solution import Solution

_LEAST_SNR = 4.0
"""Noise alone gives a station's pairs together this much once in 3,000 stacks."""

_MOST_PHASE_RAD = 1.3
"""Nearer to a quarter cycle, the error is beyond what the phases can measure."""

_LEAST_REFERENCE_SNR = 10.0
_LEAST_REFERENCE_TICKS = 4

_LEAST_STATIONS_FOR_SPREAD = 5
_SPREAD_QUANTILE = 0.35
_USUAL_SPREAD = 0.7
"""Most stations cannot be wrong at once. If even this quantile of their errors, in sigmas, is above
this, all sigmas grow to match. A Gaussian has 0.45 there."""

_FAULTY_SIGMAS = 8


class Standing(IntEnum):
    """Whether a stack gives an error, or else why not."""

    MEASURED = 0
    NO_DATA = 1
    LEARNING = 2
    WEAK = 3
    UNATTRIBUTED = 4
    KEPT_OUT = 5
    NO_PAIRS = 6


@dataclass(frozen=True)
class ClockErrors:
    """Arrays are (stations, stacks). Stack i holds the ticks from `first[i]` up to `stop[i]`."""

    first: Array
    stop: Array
    error_s: Array
    """Stamp minus true time."""
    sigma_s: Array
    standing: Array
    pairs: Array


def rolling_errors(history: History, scatter: Scatter, lengths: Sequence[int]) -> ClockErrors:
    """Over each of those numbers of ticks, or since the station's clock last changed its course."""
    series = history.series()
    first = history.now + 1 - np.array(lengths)
    inside = series.first >= first[:, None]
    ends = np.full(len(first), history.now + 1)
    return errors_over(history, scatter, series, inside, first, ends)


def errors_over(
    history: History, scatter: Scatter, series: Blocks, inside: Array, first: Array, stop: Array
) -> ClockErrors:
    """The errors of stacks of the series' blocks. `inside` is a (stacks, blocks) mask."""
    layout = history.layout
    network = history.network
    series = series.where(~layout.touching(unsteady(history, series)))
    since = _last_breaks(history, stop)
    pair_since = np.maximum(since[layout.a], since[layout.b])
    counted = (inside & (series.first >= pair_since[..., None])).astype(np.float32)
    weights = counted * series.weight[:, None]
    match = counted @ series.match.view(np.float32)
    stacks = Blocks(match.view(np.complex64), weights.sum(axis=2), first, stop)

    days = (stop - first) / network.day_ticks
    strength = history.strength(history.series())
    floor_rad = scatter.weighting_floor_rad(history) * np.sqrt(source_share(days))[:, None]
    shifts, solution = solved(history, stacks, floor_rad, strength)
    restless = misfit_rad2(shifts, solution) / (scatter.source_floor_rad**2 * source_share(days))
    if (restless > 1).any():
        floor_rad = floor_rad * np.sqrt(np.fmax(restless, 1))[:, None]
        _, solution = solved(history, stacks, floor_rad, strength)

    station_weights = layout.at_both(weights)
    belief = history.timeline.believed((series.first + series.stop) * (network.tick_ns // 2))
    believed_s = (station_weights * belief.error_s[:, None]).sum(axis=2)
    believed_s /= np.maximum(station_weights.sum(axis=2), np.finfo(np.float32).tiny)
    standing = _standings(history, stacks, solution, strength)
    scale = scatter.variance_scale[:, np.where(days < 1, SHORT, DAY_LONG)]
    sigma_s = solution.sigma_s * np.sqrt(scale)
    sigma_s *= _spread(np.where(standing == Standing.MEASURED, solution.error_s / sigma_s, np.nan))
    return ClockErrors(
        first=first,
        stop=stop,
        error_s=believed_s + solution.error_s,
        sigma_s=np.hypot(sigma_s, _inherited_sigmas_s(history)[:, None]),
        standing=standing,
        pairs=layout.at_both((stacks.weight > 0).astype(int)),
    )


def unsteady(history: History, series: Blocks) -> Array:
    """(stations, blocks): those that may hold both states: a jump's day, or a tick beside it."""
    mixed = np.zeros((history.layout.stations, len(series)), bool)
    if history.network.day_ticks == 1:
        return mixed
    for station, own in history.timeline.segments.items():
        lines = [each for each in own if each.cause is Cause.CLOCK]
        jumps_ns = [each.onset_ns for each in lines if each.sudden]
        jumps_ns += [each.end_ns for each in lines if each.end_ns is not None]
        ticks = np.array(jumps_ns, np.int64) // history.network.tick_ns
        is_beside = np.isin(series.first, ticks) | np.isin(series.stop, ticks)
        is_inside = ((series.first < ticks[:, None]) & (ticks[:, None] < series.stop)).any(axis=0)
        mixed[station] = is_inside | (is_beside & (series.stop - series.first == 1))
    return mixed


def _last_breaks(history: History, stop: Array) -> Array:
    """(stations, stacks): the tick of the clock's last break before each stack's end."""
    since = np.full((history.layout.stations, len(stop)), NEVER)
    for station in history.timeline.segments:
        breaks_ns = np.array(history.timeline.clock_breaks_ns(station), np.int64)
        for tick in (breaks_ns // history.network.tick_ns).tolist():
            since[station, stop > tick] = tick
    return since


def _inherited_sigmas_s(history: History) -> Array:
    """An error that is older than the reference adds its own sigma to every later one."""
    sigmas_s = np.zeros(history.layout.stations)
    for station, own in history.timeline.segments.items():
        lasting = [each for each in own if each.end_ns is None and each.is_inherited]
        sigmas_s[station] = max((each.sigma for each in lasting if each.value), default=0)
    return sigmas_s


def _standings(history: History, stacks: Blocks, solution: Solution, strength: Array) -> Array:
    layout = history.layout
    memory = history.memory
    lost = (np.abs(solution.snr) < _LEAST_SNR) | (np.abs(np.angle(solution.snr)) > _MOST_PHASE_RAD)
    standing = np.where(lost, Standing.WEAK, Standing.MEASURED)
    is_grown = memory.reference_weight >= _LEAST_REFERENCE_TICKS
    reference_power = (strength**2).sum(axis=1) * memory.reference_weight * is_grown
    standing[layout.at_both(reference_power) < _LEAST_REFERENCE_SNR**2] = Standing.LEARNING
    is_present = layout.at_both(memory.seen[:, -1].astype(int)) > 0
    standing[(layout.at_both(stacks.weight) == 0) & ~is_present[:, None]] = Standing.NO_DATA
    standing[layout.at_both(np.ones(len(layout.a))) == 0] = Standing.NO_PAIRS
    standing[history.believed(stacks.stop - 1).kept_out] = Standing.KEPT_OUT
    return standing


def _spread(scores: Array) -> Array:
    """(stacks,): the factor on the sigmas, from (stations, stacks) errors in sigmas or NaN."""
    factors = np.ones(scores.shape[1])
    for i, column in enumerate(np.abs(scores).T):
        sound = column[column < _FAULTY_SIGMAS]
        if len(sound) >= _LEAST_STATIONS_FOR_SPREAD:
            factors[i] = max(
                np.sort(sound)[round(_SPREAD_QUANTILE * (len(sound) - 1))] / _USUAL_SPREAD, 1
            )
    return factors
