"""How far new hours may stray from a baseline that was learnt from few independent ones.

Hours are far from independent: wind and surf last. For a series whose autocorrelation falls as
exp(-lag / tau), a record of length T gives a mean with the variance sigma^2 2 tau / T, and a
variance with T / tau degrees of freedom.
"""

import numpy as np
import scipy  # loads its special functions on first use

from noisemon.science.arrays import Array
from noisemon.times import HOURS_PER_DAY

CORRELATION_HOURS = 12
"""tau. Over 6 Californian stations and 6 octaves, in 26 days from 2005-04-23, the integral of the
excess's rank autocorrelation has a median of 11 hours, and quartiles of 8 and 16."""

PREDICTED_SHARE = 0.95
"""The share of new hours that a predicted range is to hold."""

_UPPER_QUANTILE = (1 + PREDICTED_SHARE) / 2

NORMAL_RANGE_SIGMAS = 1.96
"""The range that holds that share of a normal distribution, in standard deviations."""


def prediction_factor(hours: Array) -> Array:
    """What turns the scatter of that many learnt hours into the scatter to allow in new ones.

    It is the ratio of Student's prediction interval to the normal one:
    t(T / tau) / 1.96 x sqrt(1 + 2 tau / T). That is 3.1 for a day, 1.7 for two and 1.1 for eleven.
    """
    freedom = np.maximum(hours, 1) / CORRELATION_HOURS
    # Student's quantile is slow to compute, and most channels have the same number of hours.
    distinct, places = np.unique(freedom, return_inverse=True)
    quantile = scipy.special.stdtrit(distinct, _UPPER_QUANTILE)[places].reshape(freedom.shape)
    return np.asarray(quantile / NORMAL_RANGE_SIGMAS * np.sqrt(1 + 2 / freedom))


def predicted_scatter_db(
    residual_db: Array, cycle_db: Array, hours: Array, ceiling_db: float
) -> Array:
    """The scatter to allow in new hours. All the arrays have one shape.

    `residual_db` is the scatter of the learnt hours about their daily cycle, and `cycle_db` the
    like measure of the cycle itself. Uncertainty widens the result no further than `ceiling_db`,
    but it is never under the error that a new day is expected to have, residual x (1 + 1 / days).
    """
    days = np.maximum(hours, 1) / HOURS_PER_DAY
    whole_db = np.hypot(residual_db, _absorbed_db(residual_db, cycle_db, days))
    predicted_db = np.minimum(whole_db * prediction_factor(hours), ceiling_db)
    expected_db = residual_db * (1 + 1 / days)
    return np.asarray(np.maximum(predicted_db, expected_db))


def _absorbed_db(residual_db: Array, cycle_db: Array, days: Array) -> Array:
    """The scatter that the fit has taken for a daily cycle, although it will not come again.

    Of n days, the cycle absorbs one: a variance of residual^2 / (n - 1), and at most all its own.
    Until every hour of the day has been seen twice, the whole cycle may be passing weather.
    """
    repeats = np.floor(days) - 1
    one_day_db = residual_db / np.sqrt(np.maximum(repeats, 1))
    return np.where(repeats >= 1, np.minimum(one_day_db, cycle_db), cycle_db)
