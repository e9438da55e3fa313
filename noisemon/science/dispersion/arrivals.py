"""Frequency-time analysis of one trace (Lin et al. 2007, 4.1)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.science.dispersion.bank import MIN_SAMPLES, Bank, filter_bank
from noisemon.science.dispersion.gaussians import HIGHEST_FREQUENCY_OF_RATE
from noisemon.science.dispersion.matched import match, review
from noisemon.science.dispersion.readings import (
    NO_BRANCH,
    Readings,
    interpolate_readings,
    no_readings,
)
from noisemon.science.dispersion.reasons import REASONS, Reason, first_reason
from noisemon.science.dispersion.ridge import Ridge, track
from noisemon.science.dispersion.uncertainty import pulse_sigmas
from noisemon.science.filters import Band

DEFAULT_VELOCITY_KM_S = (1.5, 5.0)
"""The group velocities of surface waves in the crust and upper mantle."""

DEFAULT_MIN_SNR = 5.0
"""At this SNR a phase is good to 0.2 rad."""

BAND_MARGIN_RATIO = 1.4
"""By default the ridge is followed half an octave beyond the periods that are wanted, since its
ends are the least accurate part."""


@dataclass(frozen=True)
class Arrivals:
    """(periods,) arrays by instantaneous period, NaN where nothing was measured.

    `time_s` is the group time after the origin. `lag_rad` is minus the spectral phase. It is
    unwrapped, but for whole cycles, among points with the same `branch`; -1 is no branch. `reason`
    holds a `Reason`, which is 0 for a good point.
    """

    distance_km: float
    period_s: Array
    time_s: Array
    time_sigma_s: Array
    lag_rad: Array
    lag_sigma_rad: Array
    branch: Array
    snr: Array
    reason: Array

    @property
    def velocity_km_s(self) -> Array:
        """Group velocity, which is distance over group time."""
        return np.asarray(self.distance_km / self.time_s)

    @property
    def sigma_km_s(self) -> Array:
        """One standard deviation of the group velocity."""
        return np.asarray(self.velocity_km_s * self.time_sigma_s / self.time_s)

    @property
    def accepted(self) -> Array:
        """Which points are good."""
        return np.asarray(self.reason == Reason.ACCEPTED)

    @property
    def reasons(self) -> list[str | None]:
        """Why each point is rejected, in words, or None for a good one."""
        return [REASONS[code] for code in self.reason]


class SubStacks(NamedTuple):
    """The (parts, frequencies) spectra of a stack's parts, and their shares of its time."""

    spectra: Array
    share: Array


def ftan(
    trace: ArrayLike,
    rate_hz: float,
    distance_km: float,
    periods_s: ArrayLike,
    *,
    start_s: float = 0.0,
    velocity_km_s: tuple[float, float] = DEFAULT_VELOCITY_KM_S,
    min_snr: float = DEFAULT_MIN_SNR,
    band_s: Band | None = None,
) -> Arrivals:
    """Group times and phases of the surface wave on an earthquake record or a Green's function.

    `trace` is (samples,) in any unit, and `periods_s` may come in any order. For a spectrum
    A exp(-i lag), the result holds the lag and the group time d lag / d omega at each period.

    `start_s` is the time of the first sample after the origin. The arrival is sought between the
    two group velocities, and followed across `band_s`: by default the periods and half an octave
    more. SNR is the envelope's peak over the rms of what follows the slowest wave, so the trace
    should run on well beyond that; its last fifth is always taken as noise.
    """
    samples = np.asarray(trace, float)
    period_s = np.atleast_1d(np.asarray(periods_s, float))
    if samples.ndim != 1 or len(samples) < MIN_SAMPLES or not np.isfinite(samples).all():
        raise InputError(f"FTAN needs one trace of at least {MIN_SAMPLES} finite samples")
    if not (distance_km > 0 and rate_hz > 0 and len(period_s) > 0 and (period_s > 0).all()):
        raise InputError("FTAN needs a positive distance, sample rate and periods")

    if not band_s:
        band_s = (period_s.min() / BAND_MARGIN_RATIO, period_s.max() * BAND_MARGIN_RATIO)
    window_s = travel_window_s(distance_km, velocity_km_s)
    bank = filter_bank(samples, rate_hz, start_s, band_s, window_s)
    return read_off(bank, track(bank), distance_km, period_s, min_snr)


def travel_window_s(distance_km: float, velocity_km_s: tuple[float, float]) -> tuple[float, float]:
    """The earliest and latest group time, from the slowest and fastest group velocity."""
    return distance_km / velocity_km_s[1], distance_km / velocity_km_s[0]


def read_off(
    bank: Bank,
    ridge: Ridge,
    distance_km: float,
    period_s: Array,
    min_snr: float = 0,
    parts: SubStacks | None = None,
) -> Arrivals:
    """Measure along a ridge at these periods, and give a reason for each point that is rejected."""
    omega = 2 * np.pi / period_s
    ridge, readings = _measure_along(bank, ridge, omega, parts)
    outside = _outside_band(bank, omega)
    snr = np.where(outside, np.nan, np.interp(omega, bank.centre, ridge.snr))
    reason = first_reason(
        [
            (np.full(len(omega), not bank.window.any()), Reason.BEYOND_LAGS),
            (outside, Reason.NO_SIGNAL),
            (snr < min_snr, Reason.LOW_SNR),
            (readings.branch == NO_BRANCH, _why_off_ridge(bank, ridge, omega)),
            (np.full(len(omega), not ridge.firm), Reason.FAINT),
        ]
    )
    return Arrivals(distance_km, period_s, snr=snr, reason=reason, **readings._asdict())


def _measure_along(
    bank: Bank, ridge: Ridge, omega: Array, parts: SubStacks | None
) -> tuple[Ridge, Readings]:
    """The ridge as the phase-matched filter amends it, and what it gives at `omega`."""
    if not ridge.good.any():
        return ridge, no_readings(len(omega))
    if parts is None:
        spectra = bank.spectrum[None]
        share = np.empty(0)
    else:
        spectra = np.vstack([bank.spectrum, parts.spectra])
        share = parts.share

    pulses = match(bank, ridge, spectra)
    ridge = review(bank, ridge, pulses)
    if not ridge.good.any():
        return ridge, no_readings(len(omega))
    sigmas = pulse_sigmas(bank, pulses, share)
    return ridge, interpolate_readings(bank, pulses, sigmas, ridge.good, omega)


def _outside_band(bank: Bank, omega: Array) -> Array:
    """Which frequencies lie beyond the filters, or too near to Nyquist's."""
    sampled_omega = 2 * np.pi * HIGHEST_FREQUENCY_OF_RATE * bank.transform.rate_hz
    highest_omega = min(bank.centre[-1], sampled_omega)
    return np.asarray((omega < bank.centre[0]) | (omega > highest_omega))


def _why_off_ridge(bank: Bank, ridge: Ridge, omega: Array) -> Array:
    """The `Reason` to give at each frequency if it has no reading: that of the nearest filter."""
    nearest = np.abs(np.log(omega[:, None] / bank.centre)).argmin(axis=1)
    return np.where(ridge.good[nearest], Reason.BROKEN_RIDGE, ridge.reason[nearest])
