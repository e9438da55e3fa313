"""The line that both methods fit: advance = dv/v * lag + common shift.

An *advance* is the time by which the current stack leads the reference at some lag.
"""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import TINY, Array

_CLOCK_SIGMA_RAD = 0.05
"""The phase of the common shift that may be left after the clock corrections. A shift that was
wholly free could not be told from a velocity change in a pair with one arrival."""


class Slope(NamedTuple):
    """dv/v and its standard deviation, as (pairs,) fractions."""

    change: Array
    sigma: Array


class NormalEquation(NamedTuple):
    """information * dv/v = moment, for each pair. The information is 1 / variance of dv/v."""

    information: Array
    moment: Array

    def solve(self) -> Slope:
        """The least-squares dv/v."""
        return Slope(self.moment / self.information, self.information ** (-1 / 2))


def normal_equation(
    lag_s: Array, weight: Array, weighted_advance: Array, omega: Array
) -> NormalEquation:
    """Weighted least squares for the slope, with the common shift eliminated.

    `weight` is (pairs, points): the inverse variance w of the advance a at each lag t, in 1/s^2.
    `weighted_advance` is w a, which is finite even where a is unknown. `omega` is each pair's
    angular frequency. With W = sum(w) + 1 / (the variance that the shift is allowed):

        information = sum(w t^2) - sum(w t)^2 / W
        moment = sum(w a t) - sum(w t) sum(w a) / W
    """
    shift_weight = (omega / _CLOCK_SIGMA_RAD) ** 2
    total_weight = weight.sum(axis=1, dtype=float) + shift_weight
    sum_wt = (weight * lag_s).sum(axis=1)
    sum_wtt = (weight * lag_s**2).sum(axis=1)
    sum_wa = weighted_advance.sum(axis=1)
    sum_wat = (weighted_advance * lag_s).sum(axis=1)
    return NormalEquation(
        information=sum_wtt - sum_wt**2 / total_weight,
        moment=sum_wat - sum_wt * sum_wa / total_weight,
    )


def rms_lag_s(lags_s: Array, weight: Array) -> Array:
    """(pairs,): the root of the mean square lag, under (pairs, lags) weights."""
    mean_square_s2 = (weight * lags_s**2).sum(axis=1) / (weight.sum(axis=1) + TINY)
    return np.asarray(np.sqrt(mean_square_s2))
