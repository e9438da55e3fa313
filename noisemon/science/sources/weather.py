"""Whether the strength of the sources follows a record of wind or waves, from day to day."""

from dataclasses import dataclass

import numpy as np
import scipy  # loads its special functions on first use

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array

MIN_DAYS = 5
"""Fisher's transform uses up three days, so fewer leave next to nothing to judge by."""
FISHER_LOST_DAYS = 3
"""The variance of Fisher's z = atanh(r) from n independent values is 1 / (n - 3)."""
MIN_FREE_DAYS = 0.1
"""Stands in for n - 3 where that is less, and gives an interval of nearly -1 to 1."""
MAX_CORRELATION = 0.999999
"""Keeps Fisher's z finite for series that match perfectly."""
SIGMAS_95 = 1.96
"""A normal distribution has 95% within this many standard deviations."""


def means_between(time_ns: Array, values: Array, start_ns: Array, end_ns: Array) -> Array:
    """The mean of the finite values from each start to before its end; NaN where there is none.

    `time_ns` gives the time of each value, in any order.
    """
    finite = np.flatnonzero(np.isfinite(values))
    in_order = finite[np.argsort(time_ns[finite])]
    sum_before = np.concatenate([[0], np.cumsum(values[in_order])])
    first = np.searchsorted(time_ns[in_order], start_ns)
    stop = np.searchsorted(time_ns[in_order], end_ns)
    count = np.where(stop > first, stop - first, np.nan)
    return np.asarray((sum_before[stop] - sum_before[first]) / count)


@dataclass(frozen=True)
class DailyCorrelation:
    """Pearson's coefficient with its 95% interval, and the two-sided p-value.

    `independent` is the number of independent days that the series are worth.
    """

    correlation: float
    low: float
    high: float
    p_value: float
    independent: float


def correlate_days(one: Array, other: Array) -> DailyCorrelation:
    """Correlate two daily series of one length and any units, over the days that both have.

    The interval and the p-value take Fisher's z = atanh(r) to be normal, with a variance of
    1 / (n - 3) for n independent days.
    """
    first, second = _standardise_common_days(one, other)
    pearson = np.clip(first @ second / len(first), -MAX_CORRELATION, MAX_CORRELATION)
    fisher_z = np.arctanh(pearson)
    independent = _independent_days(first, second)
    sigma = max(independent - FISHER_LOST_DAYS, MIN_FREE_DAYS) ** -0.5
    return DailyCorrelation(
        correlation=float(np.tanh(fisher_z)),
        low=float(np.tanh(fisher_z - SIGMAS_95 * sigma)),
        high=float(np.tanh(fisher_z + SIGMAS_95 * sigma)),
        p_value=float(scipy.special.erfc(abs(fisher_z) / sigma / np.sqrt(2))),
        independent=independent,
    )


def _standardise_common_days(one: Array, other: Array) -> Array:
    """(2, days on which both are finite), each with a mean of 0 and a variance of 1."""
    both = np.stack([one, other])[:, np.isfinite(one + other)]
    days = both.shape[1]
    if days < MIN_DAYS:
        raise NotEnoughDataError(
            f"a correlation needs {MIN_DAYS} days with both series, and there are {days}"
        )
    if not np.ptp(both, axis=1).all():
        raise NotEnoughDataError("one of the series never changes")
    deviations = both - both.mean(axis=1, keepdims=True)
    return np.asarray(deviations / both.std(axis=1, keepdims=True))


def _independent_days(first: Array, second: Array) -> float:
    """Storms last for days, so n days count as only n (1 - p) / (1 + p).

    p is the product of the standardised series' autocorrelations at one day, if that is positive.
    """
    days = len(first)
    first_lagged = first[1:] @ first[:-1]
    second_lagged = second[1:] @ second[:-1]
    persistence = max(first_lagged * second_lagged / days**2, 0)
    return float(days * (1 - persistence) / (1 + persistence))
