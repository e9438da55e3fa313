"""Frequency-time analysis of one trace (Lin et al. 2007, 4.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.science.dispersion.bank import Bank, filter_bank
from noisemon.science.dispersion.matched import Matched, match, review
from noisemon.science.dispersion.reasons import REASONS, Reason
from noisemon.science.dispersion.ridge import Ridge, track
from noisemon.science.filters import Band

_REACH = 0.1
"""How far, in ln(period), a measurement holds beyond the end of a ridge."""
_GROUP_FLOOR = 0.02, 0.0015
"""The error in group time that the filters leave without noise: in periods, and as a fraction."""


@dataclass(frozen=True)
class Arrivals:
    """Arrays by instantaneous period, NaN where nothing was measured.

    `lag_rad` is minus the spectral phase. It is unwrapped, but for whole cycles, among points with
    the same `branch`; -1 is no branch. `reason` holds a `Reason`, which is 0 for a good point.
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
        """Group velocity."""
        return np.asarray(self.distance_km / self.time_s)

    @property
    def sigma_km_s(self) -> Array:
        return np.asarray(self.velocity_km_s * self.time_sigma_s / self.time_s)

    @property
    def accepted(self) -> Array:
        return np.asarray(self.reason == 0)

    @property
    def reasons(self) -> list[str | None]:
        return [REASONS[code] for code in self.reason]


def ftan(
    trace: ArrayLike,
    rate_hz: float,
    distance_km: float,
    periods_s: ArrayLike,
    *,
    start_s: float = 0.0,
    velocity_km_s: tuple[float, float] = (1.5, 5.0),
    min_snr: float = 5.0,
    band_s: Band | None = None,
) -> Arrivals:
    """Group times and phases of the surface wave on an earthquake record or a Green's function.

    `start_s` is the time of the first sample after the origin. The arrival is sought between the
    two group velocities, and followed across `band_s`: by default the periods and half an octave
    more. SNR is the envelope's peak over the rms of what follows the slowest wave, so the trace
    should run on well beyond that; its last fifth is always taken as noise.
    """
    samples, periods = np.asarray(trace, float), np.atleast_1d(np.asarray(periods_s, float))
    if samples.ndim != 1 or len(samples) < 16 or not np.isfinite(samples).all():
        raise InputError("FTAN needs one trace of at least 16 finite samples")
    if not (distance_km > 0 and rate_hz > 0 and len(periods) and (periods > 0).all()):
        raise InputError("FTAN needs a positive distance, sample rate and periods")
    window_s = distance_km / velocity_km_s[1], distance_km / velocity_km_s[0]
    band_s = band_s or (periods.min() / 1.4, periods.max() * 1.4)
    bank = filter_bank(samples, rate_hz, start_s, band_s, window_s)
    return read_off(bank, track(bank), distance_km, periods, min_snr)


def read_off(
    bank: Bank,
    ridge: Ridge,
    distance_km: float,
    period_s: Array,
    min_snr: float = 0,
    parts: tuple[Array, Array] | None = None,
) -> Arrivals:
    """Measure along a ridge. `parts` are the spectra of sub-stacks, and their shares of time."""
    omega = 2 * np.pi / period_s
    spectra = np.vstack([bank.spectrum, parts[0]]) if parts else bank.spectrum[None]
    nearest = np.abs(np.log(omega[:, None] / bank.centre)).argmin(axis=1)
    outside = (omega < bank.centre[0]) | (omega > min(bank.centre[-1], 0.9 * np.pi * bank.rate_hz))
    values, branch = np.full((4, len(omega)), np.nan), np.full(len(omega), -1)
    if (ridge.reason == 0).any():
        matched = match(bank, ridge, spectra)
        ridge = review(bank, ridge, matched)
        if (ridge.reason == 0).any():
            sigmas = _sigmas(bank, matched, parts[1] if parts else np.empty(0))
            values, branch = _at_periods(bank, matched, sigmas, ridge.reason == 0, omega)
    snr = np.where(outside, np.nan, np.interp(omega, bank.centre, ridge.snr))
    reason = ridge.reason[nearest]
    faults: list[tuple[Array, Any]] = [
        (np.full(len(omega), not bank.window.any()), Reason.BEYOND_LAGS),
        (outside, Reason.NO_SIGNAL),
        (snr < min_snr, Reason.LOW_SNR),
        (branch < 0, np.where(reason == 0, Reason.BROKEN_RIDGE, reason)),
        (np.full(len(omega), not ridge.firm), Reason.FAINT),
    ]
    verdict = np.select([fault for fault, _ in faults], [code for _, code in faults], 0)
    time_s, time_sigma_s, lag_rad, lag_sigma_rad = values
    measured = time_s, time_sigma_s, lag_rad, lag_sigma_rad, branch, snr, verdict
    return Arrivals(distance_km, period_s, *measured)


def _sigmas(bank: Bank, matched: Matched, share: Array) -> tuple[Array, Array]:
    """Of group time and phase: the larger of what the noise predicts and the sub-stacks show."""
    phase = bank.noise / np.maximum(matched.amplitude, 1e-30)
    time_s = phase * bank.width / 2**0.5 / matched.curvature
    if len(share) >= 3:

        def scatter(deviations: Array) -> Array:
            centred = deviations - share @ deviations / share.sum()
            return np.asarray(np.sqrt(share @ centred**2 / (len(share) - 1)))

        time_s = np.maximum(time_s, scatter(matched.parts_s))
        phase = np.maximum(phase, scatter(matched.parts_rad))
    delay_s = np.interp(matched.omega, bank.omega, matched.delay_s)
    floor_s = np.hypot(_GROUP_FLOOR[0] * 2 * np.pi / bank.centre, _GROUP_FLOOR[1] * delay_s)
    return np.sqrt(time_s**2 + floor_s**2 + (matched.rest_s / 2) ** 2), phase


def _at_periods(
    bank: Bank,
    matched: Matched,
    sigmas: tuple[Array, Array],
    good: Array,
    omega: Array,
) -> tuple[Array, Array]:
    """Interpolate between neighbouring good filters: (4, periods) values, and the branches.

    A branch carries on across a gap that is too short for a cycle to go missing in it.
    """
    index = np.flatnonzero(good)
    index = index[matched.omega[index] >= np.maximum.accumulate(matched.omega[index])]
    at, rest_rad = matched.omega[index], np.unwrap(matched.rest_rad[index])
    adjacent = np.diff(index) <= 3
    doubt_rad = np.abs(np.diff(rest_rad)) + ~adjacent * 0.05 * np.interp(
        at[1:], bank.omega, matched.delay_s
    ) * np.diff(at)
    branches = np.concatenate([[0], np.cumsum(doubt_rad > 1.5)])
    below = np.searchsorted(at, omega) - 1
    covered = np.append(adjacent & (np.diff(branches) == 0), False)[below]
    away = np.abs(np.log(omega[:, None] / at))
    covered |= away.min(axis=1) < _REACH
    values = np.array(
        [
            np.interp(omega, bank.omega, matched.delay_s)
            + np.interp(omega, at, matched.rest_s[index]),
            np.interp(omega, at, sigmas[0][index]),
            np.interp(omega, bank.omega, matched.lag_rad) + np.interp(omega, at, rest_rad),
            np.interp(omega, at, sigmas[1][index]),
        ]
    )
    covered &= values[0] > 0
    return np.where(covered, values, np.nan), np.where(covered, branches[away.argmin(axis=1)], -1)
