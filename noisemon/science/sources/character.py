"""What the sources are like, what a deployment can expect, and how they follow the weather.

After Chen (2014), 3.3.3, 4.3.3 and 4.4.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.convergence import LagWindows, NoiseLevels
from noisemon.science.filters import Band
from noisemon.science.sources.direction import REFERENCE_KM

MICROSEISMS: dict[str, Band] = {
    "short-period secondary": (3.0, 5.0),
    "primary": (6.0, 8.0),
    "distant primary": (12.0, 24.0),
}
QUARTILES = 0.25, 0.5, 0.75

_LEAST_DAYS = 5


@dataclass(frozen=True)
class SourceSpectra:
    """(pairs, periods). `signal` is free of the noise left in the stack, and as if at 100 km."""

    period_s: Array
    onl: Array
    signal: Array

    def in_band(self, band_s: Band) -> tuple[Array, Array]:
        """The rms ONL and signal of those pairs that have any signal in the band."""
        inside = (self.period_s >= band_s[0]) & (self.period_s <= band_s[1])
        if not inside.any():
            raise NotEnoughDataError("the band lies outside the profile's")
        onl, signal = (np.sqrt((x[:, inside] ** 2).mean(axis=1)) for x in (self.onl, self.signal))
        if not (signal > 0).any():
            raise NotEnoughDataError("no pair has signal above the noise in this band")
        return onl[signal > 0], signal[signal > 0]


def source_spectra(
    levels: NoiseLevels, seconds: Array, distance_km: Array, lag_windows: LagWindows
) -> SourceSpectra:
    """Of the first component. A high ONL over signal means many weak sources (Chen, 4.4.1)."""
    onl, stack = levels.onl_spectrum[:, 0], levels.stack_spectrum[:, 0]
    known = (onl > 0).all(axis=1)
    if not known.any():
        raise NotEnoughDataError("ONL needs at least two slots")
    power = np.maximum(stack[known] ** 2 - onl[known] ** 2 / seconds[known, None], 0)
    signal = np.sqrt(power * distance_km[known, None] / REFERENCE_KM)
    return SourceSpectra(lag_windows.bin_periods_s, onl[known], signal)


def expected_snr(
    measured: tuple[Array, Array, Array],
    planned: tuple[Array, Array],
    lag_windows: LagWindows,
    band: int,
) -> Array:
    """ONL-based SNR, as (distances, durations, QUARTILES over the pairs) (Chen, eq. 4.7).

    `measured` holds the pairs' SNR, distances in km and stacked seconds; `planned` the distances
    and seconds wanted. The signal's energy falls as 1 / distance, and its rms is taken over a
    window that grows with distance, as in `convergence`. Attenuation is left out.
    """

    def dilution(distance_km: Array) -> Array:
        start_s, end_s = lag_windows.signal_window_s(distance_km, band)
        return np.asarray(distance_km * (end_s - start_s))

    snr, distance_km, seconds = (x[np.isfinite(measured[0])] for x in measured)
    rate = np.maximum(snr**2 - 1, 0) * dilution(distance_km) / seconds
    if not len(snr) or np.median(snr) < 1.2:
        raise NotEnoughDataError("most pairs show no signal above the noise yet")
    gain = planned[1] / dilution(planned[0])[:, None]
    return np.asarray(np.sqrt(1 + gain[..., None] * np.quantile(rate, QUARTILES)))


@dataclass(frozen=True)
class Association:
    """Pearson's coefficient with its 95% interval, and the two-sided p-value."""

    correlation: float
    low: float
    high: float
    p_value: float
    independent: float


def means_between(time_ns: Array, values: Array, start_ns: Array, end_ns: Array) -> Array:
    """The mean of the finite values in each span; NaN where there is none."""
    order = np.flatnonzero(np.isfinite(values))
    order = order[np.argsort(time_ns[order])]
    sums = np.concatenate([[0], np.cumsum(values[order])])
    first, stop = (np.searchsorted(time_ns[order], edge) for edge in (start_ns, end_ns))
    return np.asarray((sums[stop] - sums[first]) / np.where(stop > first, stop - first, np.nan))


def associate(one: Array, other: Array) -> Association:
    """Correlate two daily series. Storms last for days, so the days count as fewer independent
    ones, by the product of the series' autocorrelations at one day."""
    from scipy import special

    both = np.stack([one, other])[:, np.isfinite(one + other)]
    days = both.shape[1]
    if days < _LEAST_DAYS:
        raise NotEnoughDataError(
            f"a correlation needs {_LEAST_DAYS} days with both series, and there are {days}"
        )
    if not np.ptp(both, axis=1).all():
        raise NotEnoughDataError("one of the series never changes")
    x, y = (both - both.mean(axis=1, keepdims=True)) / both.std(axis=1, keepdims=True)
    memory = max((x[1:] @ x[:-1]) * (y[1:] @ y[:-1]) / days**2, 0)
    independent = days * (1 - memory) / (1 + memory)
    fisher, sigma = (
        np.arctanh(np.clip(x @ y / days, -0.999999, 0.999999)),
        max(independent - 3, 0.1) ** -0.5,
    )
    correlation, low, high = np.tanh(fisher + 1.96 * sigma * np.array([0, -1, 1])).tolist()
    p_value = float(special.erfc(abs(fisher) / sigma / 2**0.5))
    return Association(correlation, low, high, p_value, float(independent))
