"""The odds that a station's daily errors hold a small step or a drift.

A change too small to see in one comparison of two stacks shows in the run of many days, whose own
scatter is the honest measure of their errors. Each station's days are modelled as

    error = constant + size * shape(day) + noise,

where the shape is a step or a ramp from any day on. The part of the noise that the sources make
lasts from day to day, and its overall scale is not known exactly. Both are allowed for.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.explanation import LOG_PRIORS, log_gaussian, log_uniform
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.memory import HISTORY_DAYS
from noisemon.science.diagnosis.scatter import Scatter, solved
from noisemon.science.robust import median

_LEAST_DAYS = 3

_LOG_PRIOR_OF_FREE_CLOCK = -3.0
"""That a clock has drifted ever since its first day, as one that never locked does."""

_PRIOR_DEGREES = 24
"""The network's scatter counts as so many days against a station's own."""

_SCALE_LIMITS = (0.25, 4.0)
"""Of the network's measured variance over the formal one."""

_PRIOR_DAYS = 5
_PRIOR_PERSISTENCE = 0.4
_MOST_PERSISTENCE = 0.8
"""How well the sources' part of a day's error correlates with the next day's. The prior counts as
so many days."""

_LEAST_WANDER_THRESHOLDS = 0.25
"""The seasons can ramp a station by about what the sources do to a day, and by at least this."""

_MOST_THRESHOLDS = 10
"""A larger error is found without the run of days."""

_SIZES = np.linspace(-6, 6, 97)
"""The sizes that are tried, in sigmas about the best."""

_NO_DATA_SIGMA_S = 1e4
_TINY = 1e-12


class Trend(NamedTuple):
    """The station's days from `onset_day` on differ most from the earlier ones."""

    station: int
    onset_day: int
    log_odds: float
    """Of a fault of its clock, against none."""


@dataclass(frozen=True)
class DailyErrors:
    """Arrays are (stations, days), and days are consecutive. The sigma is NaN without data."""

    first_day: int
    error_s: Array
    sigma_s: Array
    source_share: Array
    """The share of each variance that the sources make."""

    @classmethod
    def of(cls, history: History, scatter: Scatter) -> "DailyErrors":
        """What is left after the timeline, for the remembered days and the unfinished one."""
        day_ticks = history.network.day_ticks
        series = history.series()
        strength = history.strength(series)
        days = series.merged(series.first % day_ticks == 0).only(slice(-HISTORY_DAYS, None))
        floor_rad = scatter.weighting_floor_rad(history)
        _, solution = solved(history, days, floor_rad, strength)
        longest_s = history.layout.lag_windows.bands_s[0][1]
        sigma_s = np.where(solution.sigma_s < longest_s, solution.sigma_s, np.nan)
        return cls(
            int(days.first[0]) // day_ticks, solution.error_s, sigma_s, solution.source_share
        )


def weigh_trends(days: DailyErrors, threshold_s: float, is_first: Array) -> list[Trend]:
    """For each station with enough days. `is_first` marks those whose first day is among them."""
    known = np.isfinite(days.sigma_s)
    stations = np.flatnonzero(known.sum(axis=1) >= _LEAST_DAYS)
    if not len(stations):
        return []
    known = known[stations]
    error_s = days.error_s[stations] * known
    sigma_s = np.where(known, days.sigma_s[stations], _NO_DATA_SIGMA_S)
    share = days.source_share[stations] * known
    scale, persistence = _network_scatter(np.where(known, error_s, np.nan), sigma_s, share)
    fit = _Fit.of(error_s, _covariance(sigma_s, share, persistence), known.sum(axis=1), scale)

    count = known.shape[1]
    before = np.cumsum(known, axis=1) - known
    # A shape must begin on a day with data, and a step needs a day before it.
    possible = np.concatenate(
        [known & (before > 0), known & (known.sum(axis=1)[:, None] - before > 2)], axis=1
    )
    log_prior = np.where(possible, LOG_PRIORS[Cause.CLOCK] - np.log(2), -np.inf)
    from_the_start = possible[:, count:] & (before == 0) & is_first[stations, None]
    log_prior[:, count:][from_the_start] = _LOG_PRIOR_OF_FREE_CLOCK

    sizes_s, log_likelihood = fit.trials()
    by_fault = log_likelihood + log_uniform(sizes_s, threshold_s, _MOST_THRESHOLDS * threshold_s)
    by_fault = special.logsumexp(by_fault, axis=2) + log_prior
    source_s = median(np.where(known, sigma_s * np.sqrt(share * scale), np.nan), axis=1)
    wander_s = np.maximum(source_s, _LEAST_WANDER_THRESHOLDS * threshold_s)[:, None, None]
    by_seasons = special.logsumexp(log_likelihood + log_gaussian(sizes_s, 0, wander_s), axis=2)
    ramps = possible[:, count:]
    by_seasons = (
        np.where(ramps, by_seasons[:, count:], -np.inf) - np.log(ramps.sum(axis=1))[:, None]
    )
    harmless = np.logaddexp(0, special.logsumexp(by_seasons, axis=1)) - np.log(2)
    log_odds = special.logsumexp(by_fault, axis=1) - harmless

    best = by_fault.argmax(axis=1)
    # A ramp is seen best by comparing the later half of it with all that came before.
    onset = np.where(best < count, best, (best % count + count) // 2)
    return [
        Trend(station, days.first_day + day, odds)
        for station, day, odds in zip(
            stations.tolist(), onset.tolist(), log_odds.tolist(), strict=True
        )
    ]


def _network_scatter(error_s: Array, sigma_s: Array, share: Array) -> tuple[float, float]:
    """The typical station's variance over the formal one, and the sources' persistence.

    Both come from differences between days, which a step or a slow drift hardly changes.
    """

    def variogram(apart: int) -> Array:
        difference_s = error_s[:, apart:] - error_s[:, :-apart]
        squares = difference_s**2 / (sigma_s[:, apart:] ** 2 + sigma_s[:, :-apart] ** 2)
        count = np.isfinite(squares).sum(axis=1)
        return np.asarray(
            (np.nansum(squares, axis=1) + _PRIOR_DAYS / 2) / (count + _PRIOR_DAYS / 2)
        )

    next_day = variogram(1)
    later = (variogram(2) + variogram(3)) / 2 if error_s.shape[1] > _LEAST_DAYS else next_day
    typical_share = np.maximum(share.sum(axis=1) / np.isfinite(error_s).sum(axis=1), _TINY)
    days = np.median(np.isfinite(error_s).sum(axis=1))
    measured = np.median((1 - next_day / later) / typical_share)
    persistence = (days * max(measured, 0) + _PRIOR_DAYS * _PRIOR_PERSISTENCE) / (
        days + _PRIOR_DAYS
    )
    persistence = min(persistence, _MOST_PERSISTENCE)
    scale = np.median(next_day / (1 - persistence * typical_share))
    return float(np.clip(scale, *_SCALE_LIMITS)), float(persistence)


def _covariance(sigma_s: Array, share: Array, persistence: float) -> Array:
    """(stations, days, days): white noise, and sources that fade by `persistence` a day."""
    days = np.arange(sigma_s.shape[1])
    source_s = sigma_s * np.sqrt(share)
    covariance = (
        source_s[:, :, None] * source_s[:, None] * persistence ** np.abs(days[:, None] - days)
    )
    covariance[:, days, days] = sigma_s**2
    return np.asarray(covariance)


@dataclass(frozen=True)
class _Fit:
    """The least-squares size of every shape, as (stations, steps and then ramps)."""

    size_s: Array
    """Its error on the newest day."""
    information: Array
    misfit: Array
    """(stations, 1): the chi-square without any shape, with the prior's share of it."""
    degrees: Array

    @classmethod
    def of(cls, error_s: Array, covariance: Array, counts: Array, scale: float) -> "_Fit":
        count = error_s.shape[1]
        since = np.arange(count) - np.arange(count)[:, None]
        ramps = np.maximum(since + 1 / 2, 0) / (count - np.arange(count))[:, None]
        shapes = np.concatenate([since >= 0, ramps])
        weights = np.linalg.inv(covariance * scale)
        # Projecting the constant out of the weights leaves only what tells the days apart.
        level = weights.sum(axis=2)
        weights -= level[:, :, None] * level[:, None] / level.sum(axis=1)[:, None, None]
        weighted = shapes @ weights
        information = np.maximum((weighted * shapes).sum(axis=2), _TINY)
        size_s = (weighted * error_s[:, None]).sum(axis=2) / information
        chi_square = np.einsum("si,sij,sj->s", error_s, weights, error_s)
        degrees = counts - 1 + _PRIOR_DEGREES
        return cls(size_s, information, (chi_square + _PRIOR_DEGREES)[:, None], degrees[:, None])

    def trials(self) -> tuple[Array, Array]:
        """(stations, shapes, trials): sizes, and the log of each one's width and likelihood ratio.

        With the scale unknown, the likelihood goes as the misfit to minus half the degrees.
        """
        left = np.maximum(self.misfit - self.size_s**2 * self.information, _PRIOR_DEGREES)
        sigma_s = np.sqrt(left / self.degrees / self.information)[..., None]
        misfit = left[..., None] * (1 + _SIZES**2 / self.degrees[..., None])
        log_ratio = self.degrees[..., None] / 2 * np.log(self.misfit[..., None] / misfit)
        width_s = sigma_s * (_SIZES[1] - _SIZES[0])
        return self.size_s[..., None] + sigma_s * _SIZES, log_ratio + np.log(width_s)
