"""How far a channel's noise departs from its own habit, and from what its neighbours do.

A *departure* is the level minus the channel's median for that time of day. Its *excess* is the
departure minus the median departure of the neighbours, so storms and earthquakes cancel in it.
Levels are (channels, hours, bands) in dB, with NaN where there is none.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import unit_vectors
from noisemon.science.robust import bracket_quantile, median

LEAST_HOURS = 20
_HABITUAL_SHARE = 0.95
_DOUBT_HOURS = 24
_NEWEST_HOURS = 72
_LASTING_SHARE = 0.8


def nearest(lat: Array, lon: Array, site: Array, family: Array, count: int) -> Array:
    """(channels, count): the nearest channels of the same family at other sites, then -1."""
    points = unit_vectors(lat, lon)
    found = np.full((len(points), count), -1)
    for first in range(0, len(points), 256):
        rows = slice(first, first + 256)
        unfit = (site[rows, None] == site) | (family[rows, None] != family)
        away = np.where(unfit, np.inf, -points[rows] @ points.T)
        order = np.argsort(away, axis=1, kind="stable")[:, :count]
        found[rows, : order.shape[1]] = np.where(np.take_along_axis(unfit, order, 1), -1, order)
    return found


def among_neighbours(values: Array, neighbours: Array, sound: Array | None = None) -> Array:
    """The median of each channel's neighbours, of those that are `sound` if it has any.

    Of two middle values, the one nearer to the channel's own counts, so one of two neighbours
    cannot put it in the wrong.
    """
    if sound is not None:
        kept = np.where(sound[neighbours], neighbours, -1)
        neighbours = np.where((kept >= 0).any(axis=1, keepdims=True), kept, neighbours)
    padded = np.concatenate([values, np.full_like(values[:1], np.nan)])
    common = np.empty_like(values)
    for first in range(0, len(values), 256):
        rows = slice(first, first + 256)
        common[rows] = np.clip(
            values[rows], *bracket_quantile(padded[neighbours[rows]], 0.5, axis=1)
        )
    return common


@dataclass(frozen=True)
class Baseline:
    """`usual_db` is (channels, 24 hours of the day, bands), and NaN while a channel is learning.

    `range_db` and `sigma_db` are (channels, bands): how far its excess habitually goes in bad
    hours, and its robust standard deviation. Both are widened while the history is short.
    """

    usual_db: Array
    range_db: Array
    sigma_db: Array


def fit_baseline(levels_db: Array, first_hour: int, neighbours: Array) -> Baseline:
    """`first_hour` is the hour of the day at which the levels begin.

    A channel with a shorter history than its neighbours has seen other weather. Its median excess
    goes into its baseline, which makes them comparable.
    """
    channels, hours, bands = levels_db.shape
    all_db, levels_db = levels_db, _without_newest(levels_db)
    of_day = (first_hour + np.arange(hours)) % 24
    days = np.pad(
        levels_db,
        ((0, 0), (first_hour, -(first_hour + hours) % 24), (0, 0)),
        constant_values=np.nan,
    ).reshape(channels, -1, 24, bands)
    usual = median(np.concatenate([np.roll(days, k, axis=2) for k in (-1, 0, 1)], axis=1), axis=1)
    usual = np.where(np.isnan(usual), median(usual, axis=1)[:, None], usual)
    learnt = np.isfinite(levels_db).sum(axis=1)
    usual = np.where(learnt[:, None] >= LEAST_HOURS, usual, np.nan)
    departure = all_db - usual[:, of_day]
    excess = levels_db - usual[:, of_day] - among_neighbours(departure, neighbours)
    offset = np.nan_to_num(median(excess, axis=1))
    longest = np.where(neighbours[..., None] >= 0, learnt[neighbours], 0).max(axis=1)
    offset *= learnt < 0.9 * longest
    usual, excess = usual + offset[:, None], excess - offset[:, None]
    doubt = 1 + _DOUBT_HOURS / np.maximum(learnt, 1)
    reach = bracket_quantile(np.abs(excess), _HABITUAL_SHARE, axis=1)[0] * doubt
    sigma = 1.48 * median(np.abs(excess), axis=1) * doubt
    return Baseline(*(each.astype(np.float32) for each in (usual, reach, sigma)))


def _without_newest(levels_db: Array) -> Array:
    """Leave out up to three days, as each history allows, so a slow onset is not learnt."""
    count = np.cumsum(np.isfinite(levels_db).any(axis=2), axis=1)
    spared = np.clip((count[:, -1:] - 48) // 2, 0, _NEWEST_HOURS)
    return np.where((count <= count[:, -1:] - spared)[..., None], levels_db, np.nan)


def lasting(values: Array) -> Array:
    """What (channels, hours, bands) values reach, with one sign, in four fifths of the hours.

    It is zero where they keep no sign, and NaN unless two thirds of the hours are known.
    """
    least = bracket_quantile(values, 1 - _LASTING_SHARE + 1e-9, axis=1)[0]
    most = bracket_quantile(values, _LASTING_SHARE - 1e-9, axis=1)[1]
    enough = 3 * np.isfinite(values).sum(axis=1) >= 2 * values.shape[1]
    return np.where(enough, np.maximum(least, 0) + np.minimum(most, 0), np.nan)


def strain(departure_db: Array, excess_db: Array, limit_db: Array, threshold_db: float) -> Array:
    """(channels, bands): the lasting excess as a share of each one's limit.

    An hour counts only as far as the channel itself has moved by the threshold, and only if it
    has moved more than its neighbours. So a station that a storm spares is not blamed.
    """
    own = (departure_db * excess_db > 0) & (np.abs(departure_db) > np.abs(departure_db - excess_db))
    size = np.minimum(np.abs(excess_db) / limit_db[:, None], np.abs(departure_db) / threshold_db)
    return np.abs(lasting(np.sign(excess_db) * size * own))


def limits(baseline: Baseline, threshold_db: float) -> tuple[Array, Array]:
    """The excess that counts over a few hours, and over a day. In steady bands it is the threshold.

    Wind and people make bad hours at a site, but seldom a whole bad day.
    """
    hours = np.fmax(2 * baseline.range_db, threshold_db)
    return hours, np.fmin(np.fmax(3 * baseline.sigma_db, threshold_db), hours)
