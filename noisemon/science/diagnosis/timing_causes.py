"""The causes that act on a station's time axis and sign: clocks and reversals.

A clock shifts both sides of every pair of its station alike. So can the sources, by a little, and
that rival is weighed on the same trials.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.contrast import Contrast
from noisemon.science.diagnosis.explanation import (
    LOG_PRIOR_OF_REPAIR,
    LOG_PRIORS,
    Explanation,
    Marginal,
    Setting,
    log_gaussian,
    log_uniform,
)
from noisemon.science.diagnosis.groups import GroupSearch, cost_of
from noisemon.science.diagnosis.templates import in_chunks

_MINOR_SHARE = 0.75
"""A shift under this share of the threshold is no fault."""

_PEAKS = 3
"""So many peaks of a group's likelihood are weighed, since the next cycle may be nearly as good."""

_PEAK_HALF_WIDTH_CYCLES = 0.25
_POINTS_PER_PEAK = 81

_HOPELESS = 25.0
"""A group or a peak that is this far below the best log-likelihood cannot matter."""

_LEAST_GAIN = 1.0
"""Nor can one that fits no better than this against no change."""

_SEEDS = 3
"""Groups are sought at the best shifts of so many single stations."""

_LOG_PRIOR_OF_REVERSAL_TOO = -7.0
"""A clock may jump and the polarity turn at one visit, but seldom does."""

_REPAIR_TOLERANCE_CYCLES = 0.02


def clock_explanations(contrast: Contrast, setting: Setting) -> list[Explanation]:
    """A step of the clock at each inner station, and at the groups that the data suggest."""
    layout = contrast.layout
    gains = _gain_table(contrast, layout.rows, sign=1)
    singles = layout.total(gains[:, ::-1], gains)
    peaks = np.where(setting.inner, singles.max(axis=1), -np.inf)
    groups: set[tuple[int, ...]] = {
        (station,) for station in np.flatnonzero(setting.inner).tolist()
    }
    for seed in np.argsort(-peaks)[:_SEEDS].tolist():
        place = singles[seed].argmax()
        if peaks[seed] >= _LEAST_GAIN:
            groups |= GroupSearch(
                layout, setting, gains[:, place], gains[:, ::-1][:, place]
            ).candidates(seed)

    curves = {group: _curve(contrast, gains, group) for group in sorted(groups)}
    promise = {group: curve.max() - cost_of(setting, group) for group, curve in curves.items()}
    least = max(max(promise.values()) - _HOPELESS, _LEAST_GAIN)
    explanations: list[Explanation] = []
    for group, curve in curves.items():
        if promise[group] >= least:
            explanations += _at_peaks(contrast, setting, group, curve, sign=1)
    return explanations


def reversal_explanations(contrast: Contrast, setting: Setting) -> list[Explanation]:
    """A reversal of each inner station and of groups, and of each suspect with a step as well."""
    layout = contrast.layout
    of_clocks = setting
    setting = replace(setting, trust_outvotes=False, runs_free=None)
    match = -contrast.unshifted.real
    gain = contrast.gain(layout.rows, match[..., None])[:, 0]
    singles = np.where(setting.inner, layout.at_both(gain), -np.inf)
    groups: set[tuple[int, ...]] = {
        (station,) for station in np.flatnonzero(setting.inner).tolist()
    }
    if not (gain > 0).any():
        return []
    groups |= GroupSearch(layout, setting, gain, gain).candidates(int(singles.argmax()))
    explanations = []
    for group in sorted(groups):
        rows, _ = _crossing(contrast, group)
        is_repair = bool((setting.sign[list(group)] < 0).all())
        log_prior = LOG_PRIOR_OF_REPAIR if is_repair else LOG_PRIORS[Cause.POLARITY]
        log_odds = float(gain[rows].sum()) + log_prior - cost_of(setting, group)
        reversal = Explanation(Cause.POLARITY, group, log_odds, rows, gain[rows], match[rows])
        explanations.append(replace(reversal, shift_s=np.zeros((len(rows), 2)), sign=-1, value=-1))
    for station in setting.suspects:
        rows, direction = _crossing(contrast, (station,))
        curve = _oriented_sum(_gain_table(contrast, rows, sign=-1), direction)
        explanations += _at_peaks(contrast, of_clocks, (station,), curve, sign=-1)
    return explanations


def _gain_table(contrast: Contrast, rows: Array, sign: int) -> Array:
    """(rows, shifts): each pair's gain if it has moved by each of the contrast's shifts."""
    parts = [contrast.gain(chunk, sign * contrast.table[chunk]) for chunk in in_chunks(rows)]
    return np.concatenate(parts)


def _crossing(contrast: Contrast, group: tuple[int, ...]) -> tuple[Array, Array]:
    """The pairs with one end in the group, and 1 where that is B and -1 where it is A."""
    layout = contrast.layout
    members = layout.mask(group).astype(int)
    direction = members[layout.b] - members[layout.a]
    rows = np.flatnonzero(direction)
    return rows, direction[rows]


def _oriented_sum(gains: Array, direction: Array) -> Array:
    return np.asarray(gains[direction > 0].sum(axis=0) + gains[direction < 0].sum(axis=0)[::-1])


def _curve(contrast: Contrast, gains: Array, group: tuple[int, ...]) -> Array:
    """The gain if the group's clocks have stepped by each of the contrast's shifts."""
    rows, direction = _crossing(contrast, group)
    return _oriented_sum(gains[rows], direction)


def _peak_shifts_s(contrast: Contrast, curve: Array) -> Iterator[float]:
    """The shifts of the curve's highest peaks, so far apart that their trials do not overlap."""
    shifts_s = contrast.shifts_s
    left = curve.copy()
    for _ in range(_PEAKS):
        place = left.argmax()
        if left[place] < max(curve.max() - _HOPELESS, _LEAST_GAIN):
            return
        yield float(shifts_s[place])
        apart_s = 2 * _PEAK_HALF_WIDTH_CYCLES * contrast.period_s
        left[np.abs(shifts_s - shifts_s[place]) < apart_s] = -np.inf


def _at_peaks(
    contrast: Contrast, setting: Setting, group: tuple[int, ...], curve: Array, sign: int
) -> Iterator[Explanation]:
    """An explanation for each peak: the clocks have stepped by about that much."""
    rows, direction = _crossing(contrast, group)
    if not len(rows):
        return
    half_width_s = _PEAK_HALF_WIDTH_CYCLES * contrast.period_s
    offsets_s, spacing_s = np.linspace(-half_width_s, half_width_s, _POINTS_PER_PEAK, retstep=True)
    minor_s = _MINOR_SHARE * setting.threshold_s
    cost = cost_of(setting, group)
    for peak_s in _peak_shifts_s(contrast, curve):
        steps_s = peak_s + offsets_s
        shift_s = direction[:, None, None] * steps_s
        match = sign * contrast.at(rows, shift_s)
        gain = contrast.gain(rows, match)
        log_likelihood = gain.sum(axis=0) + np.log(spacing_s)
        priors = {
            Cause.CLOCK: _log_prior_of_step(contrast, setting, group, steps_s, minor_s) - cost
        }
        if sign < 0:
            priors[Cause.CLOCK] += _LOG_PRIOR_OF_REVERSAL_TOO
        elif abs(peak_s) < 2 * half_width_s:
            priors[Cause.SOURCES] = _log_prior_of_feigned(setting, group, steps_s, minor_s)
        for cause, log_prior in priors.items():
            marginal = Marginal.of(log_likelihood + log_prior)
            yield Explanation(
                cause,
                group,
                marginal.log_odds,
                rows,
                gain[:, marginal.best],
                match=match[..., marginal.best],
                shift_s=np.repeat(shift_s[..., marginal.best], 2, axis=1),
                sign=sign,
                value=marginal.mean(steps_s),
                sigma=float(np.hypot(marginal.sigma(steps_s), setting.floor_s[list(group)].mean())),
            )


def _log_prior_of_step(
    contrast: Contrast, setting: Setting, group: tuple[int, ...], steps_s: Array, minor_s: float
) -> Array:
    """A step may have any size. For clocks that are wrong, the one that mends them is likelier."""
    any_size = LOG_PRIORS[Cause.CLOCK] + log_uniform(steps_s, minor_s, contrast.layout.max_lag_s)
    errors_s = setting.error_s[list(group)]
    if np.abs(errors_s).min() < minor_s:
        return any_size
    tolerance_s = _REPAIR_TOLERANCE_CYCLES * contrast.period_s + errors_s.std()
    sigma_s = np.hypot(tolerance_s, setting.error_sigma_s[list(group)].max())
    repair = LOG_PRIOR_OF_REPAIR + log_gaussian(steps_s, -errors_s.mean(), sigma_s)
    return np.asarray(np.logaddexp(any_size, repair))


def _log_prior_of_feigned(
    setting: Setting, group: tuple[int, ...], steps_s: Array, minor_s: float
) -> Array:
    """The sources shift a station by about its floor. A tiny step is harmless too."""
    floor_s = float(setting.floor_s[list(group)].mean())
    spacing_s = steps_s[1] - steps_s[0]
    by_sources = log_gaussian(steps_s, 0, max(floor_s, spacing_s))
    too_small = np.where(np.abs(steps_s) < minor_s, -np.log(2 * minor_s), -np.inf)
    harmless = np.logaddexp(by_sources, LOG_PRIORS[Cause.MEDIUM] + too_small)
    return np.asarray(setting.log_prior(Cause.SOURCES) + harmless - (len(group) - 1))
