"""What the sources are like, what a deployment can expect, and how they follow the weather.

After Chen (2014), 3.3.3, 4.3.3 and 4.4. ONL is Chen's original noise level: the noise of a stack,
scaled back to one second of data.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # loads its special functions on first use

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.convergence import LagWindows, NoiseLevels
from noisemon.science.filters import Band
from noisemon.science.sources.sides import REFERENCE_KM

MICROSEISMS: dict[str, Band] = {
    "short-period secondary": (3.0, 5.0),
    "primary": (6.0, 8.0),
    "distant primary": (12.0, 24.0),
}
"""Chen's three microseism bands."""
QUARTILES = 0.25, 0.5, 0.75
"""The quantiles by which the spread over the pairs is reported."""

MIN_MEDIAN_SNR = 1.2
"""Noise alone has an SNR of 1. Close to that, a forecast would only magnify its scatter."""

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


@dataclass(frozen=True)
class SourceSpectra:
    """The ONL and the signal of each pair, as (pairs, periods).

    `signal` is free of the noise left in the stack, and as if at 100 km.
    """

    period_s: Array
    onl: Array
    signal: Array

    def in_band(self, band_s: Band) -> tuple[Array, Array]:
        """The rms ONL and signal of those pairs that have any signal in the band."""
        shortest_s, longest_s = band_s
        inside = (self.period_s >= shortest_s) & (self.period_s <= longest_s)
        if not inside.any():
            raise NotEnoughDataError("the band lies outside the profile's")
        onl = np.sqrt((self.onl[:, inside] ** 2).mean(axis=1))
        signal = np.sqrt((self.signal[:, inside] ** 2).mean(axis=1))
        has_signal = signal > 0
        if not has_signal.any():
            raise NotEnoughDataError("no pair has signal above the noise in this band")
        return onl[has_signal], signal[has_signal]


def source_spectra(
    levels: NoiseLevels, seconds: Array, distance_km: Array, lag_windows: LagWindows
) -> SourceSpectra:
    """The spectra of the first component, for the pairs whose ONL is known.

    `seconds` is each pair's stacked time T, and `distance_km` its length r:

        signal^2 = (stack^2 - ONL^2 / T) r / 100 km

    A high ONL over signal means many weak sources (Chen, 4.4.1).
    """
    onl = levels.onl_spectrum[:, 0]
    stack = levels.stack_spectrum[:, 0]
    known = (onl > 0).all(axis=1)
    if not known.any():
        raise NotEnoughDataError("ONL needs at least two slots")
    noise_power = onl[known] ** 2 / seconds[known, None]
    signal_power = np.maximum(stack[known] ** 2 - noise_power, 0)
    signal = np.sqrt(signal_power * distance_km[known, None] / REFERENCE_KM)
    return SourceSpectra(lag_windows.bin_periods_s, onl[known], signal)


def expected_snr(
    measured: tuple[Array, Array, Array],
    planned: tuple[Array, Array],
    lag_windows: LagWindows,
    band: int,
) -> Array:
    """ONL-based SNR, as (distances, durations, QUARTILES over the pairs) (Chen, eq. 4.7).

    `measured` holds the pairs' SNR, distances in km and stacked seconds; `planned` the distances
    and seconds wanted. `band` is an index into the bands of `lag_windows`. For a time T, a
    distance r and a signal window of length W, each pair gives the rate in

        SNR^2 = 1 + rate T / (r W)

    Attenuation is left out.
    """
    snr, distance_km, stacked_s = measured
    planned_km, planned_s = planned
    known = np.isfinite(snr)
    if not known.any() or np.median(snr[known]) < MIN_MEDIAN_SNR:
        raise NotEnoughDataError("most pairs show no signal above the noise yet")

    signal_power = np.maximum(snr[known] ** 2 - 1, 0)
    rate = signal_power * _dilution(distance_km[known], lag_windows, band) / stacked_s[known]
    power_per_rate = planned_s / _dilution(planned_km, lag_windows, band)[:, None]
    return np.asarray(np.sqrt(1 + power_per_rate[..., None] * np.quantile(rate, QUARTILES)))


def _dilution(distance_km: Array, lag_windows: LagWindows, band: int) -> Array:
    """r W: the energy falls as 1 / r, and its mean is taken over a window W that grows with r."""
    start_s, end_s = lag_windows.signal_window_s(distance_km, band)
    return np.asarray(distance_km * (end_s - start_s))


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
class Association:
    """Pearson's coefficient with its 95% interval, and the two-sided p-value.

    `independent` is the number of independent days that the series are worth.
    """

    correlation: float
    low: float
    high: float
    p_value: float
    independent: float


def associate(one: Array, other: Array) -> Association:
    """Correlate two daily series of one length and any units, over the days that both have.

    The interval and the p-value take Fisher's z = atanh(r) to be normal, with a variance of
    1 / (n - 3) for n independent days.
    """
    first, second = _standardise_common_days(one, other)
    pearson = np.clip(first @ second / len(first), -MAX_CORRELATION, MAX_CORRELATION)
    fisher_z = np.arctanh(pearson)
    independent = _independent_days(first, second)
    sigma = max(independent - FISHER_LOST_DAYS, MIN_FREE_DAYS) ** -0.5
    return Association(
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
