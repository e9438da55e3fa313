"""What the sources are like, and what SNR a deployment can expect of them.

After Chen (2014), 3.3.3, 4.3.3 and 4.4. ONL is Chen's original noise level: the noise of a stack,
scaled back to one second of data.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.lag_windows import LagWindows
from noisemon.science.onl import NoiseLevels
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


class MeasuredSnr(NamedTuple):
    """Each pair's ONL-based SNR in one band, with its length and its stacked time."""

    snr: Array
    distance_km: Array
    stacked_s: Array


def expected_snr(
    measured: MeasuredSnr, planned_km: Array, planned_s: Array, lag_windows: LagWindows, band: int
) -> Array:
    """ONL-based SNR, as (distances, durations, QUARTILES over the pairs) (Chen, eq. 4.7).

    `planned_km` and `planned_s` are the distances and durations wanted. `band` is an index into
    the bands of `lag_windows`. For a time T, a distance r and a signal window of length W, each
    measured pair gives the rate in

        SNR^2 = 1 + rate T / (r W)

    Attenuation is left out.
    """
    snr, distance_km, stacked_s = measured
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
