"""How far a channel's noise departs from its own habit, and from what its neighbours do.

A *departure* is the level minus the channel's median for that time of day. Its *excess* is the
departure minus the median departure of the neighbours, so storms and earthquakes cancel in it.
Levels are (channels, hours, bands) in dB, with NaN where there is none.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import unit_vectors
from noisemon.science.prediction import NORMAL_RANGE_SIGMAS, PREDICTED_SHARE, predicted_scatter_db
from noisemon.science.robust import bracket_quantile, median, robust_sigma
from noisemon.times import HOURS_PER_DAY

NO_NEIGHBOUR = -1
"""Fills up the row of a channel that has fewer neighbours than were asked for."""

MIN_LEARNT_HOURS = 20
"""A baseline needs most of one daily cycle. More would delay a new station's first verdict."""

_CHANNELS_PER_BLOCK = 256
"""Channels are compared with the others a block at a time, which bounds the memory."""

_NEWEST_HOURS = 3 * HOURS_PER_DAY
"""The newest hours are kept out of a baseline, so that a slow onset is not learnt as normal."""

_ALWAYS_LEARNT_HOURS = 2 * HOURS_PER_DAY
"""A history this short is learnt whole: it has no hours to spare."""

_SHORT_HISTORY_SHARE = 0.9
"""With under this share of a neighbour's hours, a channel has seen other weather than it."""

_GROSS_DB = 17
"""The uncertainty of a baseline raises no limit beyond this, so that a gross fault is raised even
in a young project. That is 20 dB, a tenfold amplitude, less 3 dB for the scatter of its hours."""

_LASTING_SHARE = 0.8
"""A change lasts if it holds in this share of the hours, so one odd hour in six decides nothing."""

_MIN_KNOWN_SHARE = 2 / 3
"""With fewer of a window's hours known, a passing burst could pass for a lasting change."""

_RANK_ROUNDING = 1e-9
"""Keeps a quantile whose rank is a whole number from being rounded to the next rank."""

_LIMIT_RANGES = 2
_LIMIT_SIGMAS = 3
"""The limits of a restless band, as multiples of its range and of its sigma. Larger ones give fewer
false alerts at windy sites, and miss more faults there."""


@dataclass(frozen=True)
class Baseline:
    """What is usual for each channel, in float32.

    `usual_db` is (channels, 24 hours of the day, bands), and NaN while a channel is learning.
    `range_db` and `sigma_db` are (channels, bands): how far its excess habitually goes in bad
    hours, and its robust standard deviation. Both are widened while the history is short.
    """

    usual_db: Array
    range_db: Array
    sigma_db: Array


class Limits(NamedTuple):
    """The excess that counts when it lasts a few hours, and a day. Each is (channels, bands)."""

    hours_db: Array
    day_db: Array


def nearest_neighbours(lat: Array, lon: Array, site: Array, family: Array, count: int) -> Array:
    """Each channel's neighbours: the nearest channels of the same family at other sites.

    The arguments are (channels,): degrees, and labels that are only compared. The result is
    (channels, count) indices, nearest first, filled up with `NO_NEIGHBOUR`.
    """
    points = unit_vectors(lat, lon)
    neighbours = np.full((len(points), count), NO_NEIGHBOUR)
    for first in range(0, len(points), _CHANNELS_PER_BLOCK):
        rows = slice(first, first + _CHANNELS_PER_BLOCK)
        unfit = (site[rows, None] == site) | (family[rows, None] != family)
        # Minus the cosine of the arc between two points rises with their distance.
        remoteness = np.where(unfit, np.inf, -points[rows] @ points.T)
        closest = np.argsort(remoteness, axis=1, kind="stable")[:, :count]
        closest_unfit = np.take_along_axis(unfit, closest, axis=1)
        neighbours[rows, : closest.shape[1]] = np.where(closest_unfit, NO_NEIGHBOUR, closest)
    return neighbours


def neighbour_median(values: Array, neighbours: Array, healthy: Array | None = None) -> Array:
    """The median of each channel's neighbours, in the shape and unit of (channels, ...) `values`.

    `healthy` is a (channels,) mask; a channel that has healthy neighbours uses only those. Between
    two middle values, the point nearest to the channel's own counts, so one of two neighbours
    cannot put it in the wrong.
    """
    if healthy is not None:
        neighbours = _prefer_healthy(neighbours, healthy)
    # As an index, NO_NEIGHBOUR picks this last row of NaN.
    padded = np.concatenate([values, np.full_like(values[:1], np.nan)])
    common = np.empty_like(values)
    for first in range(0, len(values), _CHANNELS_PER_BLOCK):
        rows = slice(first, first + _CHANNELS_PER_BLOCK)
        lower_middle, upper_middle = bracket_quantile(padded[neighbours[rows]], 1 / 2, axis=1)
        common[rows] = np.clip(values[rows], lower_middle, upper_middle)
    return common


def _prefer_healthy(neighbours: Array, healthy: Array) -> Array:
    """Drop the neighbours that are not healthy, unless that leaves a channel with none."""
    healthy_neighbours = np.where(healthy[neighbours], neighbours, NO_NEIGHBOUR)
    has_any = (healthy_neighbours != NO_NEIGHBOUR).any(axis=1, keepdims=True)
    return np.where(has_any, healthy_neighbours, neighbours)


def fit_baseline(levels_db: Array, first_hour: int, neighbours: Array) -> Baseline:
    """Learn what is usual from (channels, hours, bands) levels and their `nearest_neighbours`.

    `first_hour` is the hour of the day at which the levels begin.
    """
    learnt_db = _without_newest(levels_db)
    learnt_hours = np.isfinite(learnt_db).sum(axis=1)
    usual_db = _daily_cycle(learnt_db, first_hour)
    usual_db = np.where(learnt_hours[:, None] >= MIN_LEARNT_HOURS, usual_db, np.nan)

    hour_of_day = (first_hour + np.arange(levels_db.shape[1])) % HOURS_PER_DAY
    expected_db = usual_db[:, hour_of_day]
    # The neighbours' newest hours count here, or a young channel would have nothing to go by.
    common_db = neighbour_median(levels_db - expected_db, neighbours)
    excess_db = learnt_db - expected_db - common_db

    offset_db = _weather_offset_db(excess_db, learnt_hours, neighbours)
    usual_db = usual_db + offset_db[:, None]
    excess_db = excess_db - offset_db[:, None]

    return _with_scatter(usual_db, excess_db, learnt_hours, neighbours)


def _with_scatter(
    usual_db: Array, excess_db: Array, learnt_hours: Array, neighbours: Array
) -> Baseline:
    """The baseline, with the range and sigma that the learnt excess predicts for new hours."""
    learnt_range_db, _ = bracket_quantile(np.abs(excess_db), PREDICTED_SHARE, axis=1)
    learnt_sigma_db = robust_sigma(excess_db, axis=1)
    cycle_sigma_db = _own_cycle_sigma_db(usual_db, neighbours)
    cycle_range_db = NORMAL_RANGE_SIGMAS * cycle_sigma_db
    range_db = predicted_scatter_db(
        learnt_range_db, cycle_range_db, learnt_hours, ceiling_db=_GROSS_DB / _LIMIT_RANGES
    )
    sigma_db = predicted_scatter_db(
        learnt_sigma_db, cycle_sigma_db, learnt_hours, ceiling_db=_GROSS_DB / _LIMIT_SIGMAS
    )
    return Baseline(
        usual_db=usual_db.astype(np.float32),
        range_db=range_db.astype(np.float32),
        sigma_db=sigma_db.astype(np.float32),
    )


def _own_cycle_sigma_db(usual_db: Array, neighbours: Array) -> Array:
    """(channels, bands): the standard deviation of the daily cycle that the neighbours lack."""
    cycle_db = usual_db - usual_db.mean(axis=1, keepdims=True)
    return np.asarray((cycle_db - neighbour_median(cycle_db, neighbours)).std(axis=1))


def _without_newest(levels_db: Array) -> Array:
    """Blank each channel's newest hours: half of those that it can spare, up to three days."""
    hours_so_far = np.cumsum(np.isfinite(levels_db).any(axis=2), axis=1)
    total_hours = hours_so_far[:, -1:]
    left_out_hours = np.clip((total_hours - _ALWAYS_LEARNT_HOURS) // 2, 0, _NEWEST_HOURS)
    kept = hours_so_far <= total_hours - left_out_hours
    return np.where(kept[..., None], levels_db, np.nan)


def _daily_cycle(levels_db: Array, first_hour: int) -> Array:
    """(channels, 24, bands): the median at each hour of the day and the hours on either side."""
    channels, hours, bands = levels_db.shape
    hours_to_midnight = -(first_hour + hours) % HOURS_PER_DAY
    padding = ((0, 0), (first_hour, hours_to_midnight), (0, 0))
    whole_days_db = np.pad(levels_db, padding, constant_values=np.nan)
    by_day_db = whole_days_db.reshape(channels, -1, HOURS_PER_DAY, bands)
    pooled_db = np.concatenate([np.roll(by_day_db, k, axis=2) for k in (-1, 0, 1)], axis=1)
    cycle_db = median(pooled_db, axis=1)
    # An hour of the day that was never recorded takes the median of the others.
    all_day_db = median(cycle_db, axis=1)
    return np.where(np.isnan(cycle_db), all_day_db[:, None], cycle_db)


def _weather_offset_db(excess_db: Array, learnt_hours: Array, neighbours: Array) -> Array:
    """(channels, bands): what to add to a baseline to make it comparable with the neighbours'.

    A channel with a shorter history than theirs has seen other weather, which shows as its median
    excess. The other channels get zero.
    """
    is_neighbour = neighbours[..., None] != NO_NEIGHBOUR
    longest_hours = np.where(is_neighbour, learnt_hours[neighbours], 0).max(axis=1)
    is_short = learnt_hours < _SHORT_HISTORY_SHARE * longest_hours
    median_excess_db = np.nan_to_num(median(excess_db, axis=1))
    return np.where(is_short, median_excess_db, 0)


def lasting_change(values: Array) -> Array:
    """What (channels, hours, bands) values reach, with one sign, in four fifths of the hours.

    The result is (channels, bands), with the unit and sign of the values. It is zero where they
    keep no sign, and NaN unless two thirds of the hours are known.
    """
    mostly_above, _ = bracket_quantile(values, 1 - _LASTING_SHARE + _RANK_ROUNDING, axis=1)
    _, mostly_below = bracket_quantile(values, _LASTING_SHARE - _RANK_ROUNDING, axis=1)
    rise = np.maximum(mostly_above, 0)
    fall = np.minimum(mostly_below, 0)
    known_hours = np.isfinite(values).sum(axis=1)
    enough = known_hours >= _MIN_KNOWN_SHARE * values.shape[1]
    return np.where(enough, rise + fall, np.nan)


def excess_share(
    departure_db: Array,
    excess_db: Array,
    limit_db: Array,
    threshold_db: float,
    fall_db: Array | None = None,
) -> Array:
    """(channels, bands): the size of the lasting excess as a share of its limit. 1 is an alert.

    Departure and excess are (channels, hours, bands), and `limit_db` is one of `excess_limits`. An
    hour counts as min(|excess| / limit, |departure| / threshold), and only if the channel has moved
    more than its neighbours. So a station that a storm spares is not blamed. A negative
    excess must also reach `fall_db`, which has the shape of `limit_db`.
    """
    fall_limit_db = limit_db if fall_db is None else np.maximum(limit_db, fall_db)
    neighbours_departure_db = departure_db - excess_db
    same_sign = departure_db * excess_db > 0
    moved_more = np.abs(departure_db) > np.abs(neighbours_departure_db)
    # Of the two, the one that fits the sign of the excess is positive.
    limit_share = np.maximum(excess_db / limit_db[:, None], excess_db / -fall_limit_db[:, None])
    departure_share = np.abs(departure_db) / threshold_db
    signed_share = np.sign(excess_db) * np.minimum(limit_share, departure_share)
    # Multiplying by the mask, unlike selecting with it, keeps an unknown hour NaN.
    own_share = signed_share * (same_sign & moved_more)
    return np.abs(lasting_change(own_share))


def excess_limits(baseline: Baseline, threshold_db: float) -> Limits:
    """The excess in dB that counts in each channel and band. In steady bands it is the threshold.

    Over a few hours it is twice the range. Wind and people make bad hours at a site, but seldom a
    whole bad day, so over a day it is three sigma if that is less.
    """
    hours_db = np.fmax(_LIMIT_RANGES * baseline.range_db, threshold_db)
    day_db = np.fmax(_LIMIT_SIGMAS * baseline.sigma_db, threshold_db)
    return Limits(hours_db, np.fmin(day_db, hours_db))
