"""Each station's clock error over a rolling stack, with its uncertainty or a reason for none."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.clock.monitor import Monitor
from noisemon.science.clock.solve import FREE_ABOVE, Solution, side_shifts, solve

_FLOOR_PRIOR_RAD = 0.1
_LEAST_MATCH = 4.0
_LEAST_REFERENCE_SNR = 10.0
_LEAST_REFERENCE_TICKS = 4


class State(IntEnum):
    MEASURED = 0
    NO_DATA = 1
    LEARNING = 2
    WEAK = 3
    AMBIGUOUS = 4


@dataclass(frozen=True)
class ClockErrors:
    """Per station. A positive error means that it stamps its samples late.

    `error_s` is against the trusted stations, or else the majority. `own_s` is against the
    monitor's references, which differs only while most stations, or the trusted ones, have moved.
    Both are NaN where there is no measurement; an AMBIGUOUS one stands, but is only relative.
    """

    error_s: Array
    own_s: Array
    sigma_s: Array
    state: Array
    pairs: Array
    period_s: Array


def estimate(monitor: Monitor, ticks: int, window: int, trusted: Array, learn: bool) -> ClockErrors:
    """Over the last `ticks`, or since the station's last jump if that is later.

    Sources bias the shifts by more than ONL predicts. That floor, and each station's scatter for
    stack number `window`, are measured as time goes by, from the stacks for which `learn` is set.
    """
    m, layout = monitor.memory, monitor.layout
    recent, older = m.tick > monitor.now - ticks, m.day_tick > monitor.now - ticks
    current = monitor.current(recent)
    match = (m.match[recent] * current).sum(axis=0) + m.day_match[older].sum(axis=0)
    power = (m.power[recent] * current).sum(axis=0) + m.day_power[older].sum(axis=0)
    of_reference = monitor.strength(monitor.every) ** 2 * m.weight[:, None]
    by_tick = (m.power[recent] * current).sum(axis=2).T
    weights = layout.total(by_tick, by_tick).T
    weight = weights.sum(axis=0) + m.day_weight[older].sum(axis=0)
    believed_s = (weights * m.error_s[recent]).sum(axis=0) + m.day_error[older].sum(axis=0)
    believed_s /= np.maximum(weight, 1e-12)

    scale = np.maximum((m.scatter[window] + np.median(m.scatter[window])) / 2, 0.6)
    shifts = side_shifts(match, power, m.omega, m.lag_s, of_reference)
    found = solve(layout, shifts, source_floor_rad(monitor), believed_s != 0, scale)
    if found.misfit_rad2 > source_floor_rad(monitor) ** 2:  # the sources are unusual just now
        found = solve(layout, shifts, found.misfit_rad2**0.5, believed_s != 0, scale)
    state = _states(monitor, found, weight, of_reference)
    measured = state == State.MEASURED
    own_s = np.where(measured, believed_s + found.residual_s, np.nan)
    sigma_s = np.where(measured, found.sigma_s * np.sqrt(scale), np.nan)
    scores = np.abs(own_s / sigma_s)
    if learn:
        _learn(monitor, found, window, np.where(scores < 5, own_s, np.nan), ticks)
    if len(scores := scores[scores < 8]) >= 5:  # most stations cannot be wrong at once
        sigma_s *= max(np.quantile(scores, 0.35) / 0.7, 1)
    matching = match.real.sum(axis=1) > 3 * np.sqrt(power.sum(axis=1))
    error_s = _attribute(monitor, own_s, sigma_s, state, matching, trusted)
    energy, turning = power.sum(axis=1), (power * m.omega).sum(axis=1)
    period_s = 2 * np.pi * layout.total(energy, energy) / (layout.total(turning, turning) + 1e-12)
    used = (energy > 0).astype(int)
    return ClockErrors(error_s, own_s, sigma_s, state, layout.total(used, used), period_s)


def source_floor_rad(monitor: Monitor) -> float:
    """How far the sources turn the phase of one side of one pair, as measured in this network."""
    squares, weight = monitor.memory.floor
    return float(np.sqrt(max((squares + _FLOOR_PRIOR_RAD**2) / (weight + 1), 1e-4)))


def _states(monitor: Monitor, found: Solution, weight: Array, of_reference: Array) -> Array:
    m, layout = monitor.memory, monitor.layout
    known = of_reference.sum(axis=1) * (m.weight >= _LEAST_REFERENCE_TICKS)
    present = (m.share[monitor.place(monitor.now)] > 0).astype(int)
    lost = (np.abs(found.match) < _LEAST_MATCH) | (np.abs(np.angle(found.match)) > 1.3)
    state = np.where(lost, State.WEAK, State.MEASURED)
    state[layout.total(known, known) < _LEAST_REFERENCE_SNR**2] = State.LEARNING
    state[(weight == 0) & (layout.total(present, present) == 0)] = State.NO_DATA
    return state


def _learn(monitor: Monitor, found: Solution, window: int, healthy_s: Array, ticks: int) -> None:
    """Both memories are about ten days long. No station may come to scatter much more than
    the rest, or a slow drift would teach the monitor to expect it."""
    m, days = monitor.memory, min(ticks / monitor.day_ticks, 1)
    normalised = np.minimum((healthy_s / found.sigma_s) ** 2, 9 * m.scatter[window])
    healthy = np.isfinite(healthy_s)
    m.scatter[window, healthy] += days / 10 * (normalised - m.scatter[window])[healthy]
    m.scatter[window] = np.minimum(m.scatter[window], 2 * np.median(m.scatter[window]))
    if window == 0 and np.isfinite(found.misfit_rad2):
        m.floor = m.floor * (1 - days / 10) + days * np.array([found.misfit_rad2, 1])


def _attribute(
    monitor: Monitor, own_s: Array, sigma_s: Array, state: Array, matching: Array, trusted: Array
) -> Array:
    """Put the trusted stations, or the median one, at zero. Marks `state` where nothing can."""
    layout, measured = monitor.layout, state == State.MEASURED
    if not measured.any():
        return own_s
    anchored = (trusted & measured).any()
    level_s = np.where(np.abs(own_s) > FREE_ABOVE * sigma_s, own_s, 0)
    ranked = np.sort(level_s[trusted & measured] if anchored else level_s[measured])
    zero_s = min(ranked[(len(ranked) - 1) // 2], ranked[len(ranked) // 2], key=abs)
    error_s: Array = own_s - zero_s
    if anchored:
        return error_s
    off = measured & (np.abs(error_s) > FREE_ABOVE * sigma_s)
    right = measured & ~off
    sound = (matching & right[layout.a] & right[layout.b]).astype(int)
    vouching = layout.total(sound, sound) > 0
    for station in np.flatnonzero(off).tolist():
        rows = layout.pairs_of(station)
        partners = (layout.a + layout.b - station)[rows[matching[rows]]]
        alike = off & (np.abs(error_s - error_s[station]) < FREE_ABOVE * sigma_s)
        if alike.sum() >= right.sum() or not vouching[partners].any():
            state[[station, *partners[right[partners]]]] = State.AMBIGUOUS
    return error_s


def sudden_steps(monitor: Monitor, short: ClockErrors) -> Array:
    """The stations whose shortest stack has left their believed error."""
    return np.flatnonzero(np.abs(short.own_s - monitor.memory.track_s) > 5 * short.sigma_s)


def follow(monitor: Monitor, estimates: list[ClockErrors]) -> None:
    """Let each station's believed error follow the shortest stack that measures it well.

    It is exactly zero until it is significant, and returns to zero once it is not.
    """
    m = monitor.memory
    done = np.zeros(monitor.layout.stations, bool)
    for each in estimates:
        usable = ~done & (each.sigma_s < each.period_s / 16)
        last = each is estimates[-1]
        clear = np.abs(each.own_s) > np.where(m.track_s == 0, 3 if last else 5, 2) * each.sigma_s
        m.track_s[usable & clear] = each.own_s[usable & clear]
        far = np.abs(each.own_s - m.track_s) > 3 * each.sigma_s
        m.track_s[usable & ~clear & (last | far)] = 0
        done |= usable & (clear | far)
