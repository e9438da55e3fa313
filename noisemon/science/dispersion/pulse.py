"""Compress a wave by a known group delay, and measure the pulse that each filter makes of it.

A filter with gain G turns the compressed spectrum S into the analytic pulse

    s(t) = sum of G S exp(i omega t) over omega.

With the moments m_k = sum of G S omega^k, its logarithm near time zero is

    ln s(t) = ln m_0 + slope t + bend t^2 / 2,
    slope = i m_1 / m_0,    bend = (m_1 / m_0)^2 - m_2 / m_0.

The real part is the logarithm of the envelope and the imaginary part is the phase. So three sums
give the pulse's time, frequency and phase, with no transform back to time.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.bank import Bank
from noisemon.science.dispersion.gaussians import TINY_AMPLITUDE

MOMENTS = 3
"""These are m_0, m_1 and m_2."""

MIN_CURVATURE = 0.2
"""The least curvature of ln(envelope), over width^2, which is a perfect pulse's. A pulse with less
is over twice as long as a perfect one."""

MAX_SHARP_DELAY = 0.8
"""How far from time zero a pulse may peak, in units of 1 / width. Further out, the parabola about
zero is a poor guide."""

MAX_SHARP_PULL_WIDTHS = 1.5
"""How far a pulse's frequency may lie from the filter's centre. Further out, the energy belongs to
another filter."""


@dataclass(frozen=True)
class Pulses:
    """A phase-matched filter, and what each of the bank's filters measures after it."""

    delay_s: Array
    """(frequencies,): the group delay that was taken out, at `Bank.omega`."""
    lag_rad: Array
    """(frequencies,): the phase lag that was taken out, which is the integral of that delay."""
    omega: Array
    """(filters,): the instantaneous frequency, or the filter's centre where it is not `sharp`."""
    residual_s: Array
    """(filters,): the delay that remains at that frequency. Positive is later."""
    residual_rad: Array
    """(filters,): the phase lag that remains there."""
    amplitude: Array
    """(filters,): the envelope at time zero, in the bank's unit."""
    curvature: Array
    """(filters,): minus the second derivative of ln(envelope), in 1/s^2."""
    sharp: Array
    """(filters,): whether there is one clear pulse."""
    parts_s: Array
    """(parts, filters): how much later each sub-stack's pulse is than the whole stack's."""
    parts_rad: Array
    """(parts, filters): how much more its phase lags."""

    def delay_at(self, bank: Bank, omega: Array) -> Array:
        """The group delay in seconds that was taken out at these frequencies."""
        return np.asarray(np.interp(omega, bank.omega, self.delay_s))


def measure_pulses(bank: Bank, delay_s: Array, spectra: Array) -> Pulses:
    """Take out the delay, then find each pulse's peak by one Newton step from time zero.

    `spectra` is (1 + parts, frequencies): the trace, then any sub-stacks of it.
    """
    # The lag is the integral of the delay over omega, by the trapezium rule.
    lag_rad = (np.cumsum(delay_s) - (delay_s + delay_s[0]) / 2) * bank.omega[1]
    m0, m1, m2 = _moments(bank, lag_rad, spectra)
    at_zero = np.where(m0[0] == 0, TINY_AMPLITUDE, m0[0])
    mean_omega = m1[0] / at_zero
    slope = 1j * mean_omega
    bend = mean_omega**2 - m2[0] / at_zero

    curvature = np.maximum(-bend.real, MIN_CURVATURE * bank.width**2)
    residual_s = np.clip(slope.real / curvature, -1 / bank.width, 1 / bank.width)
    omega = (slope + bend * residual_s).imag
    log_at_peak = np.log(at_zero) + slope * residual_s + bend * residual_s**2 / 2
    sharp = _is_sharp(bank, residual_s, -bend.real, omega)

    # A sub-stack is too noisy for a step of its own, so its deviation is taken to first order.
    part_ratio = m0[1:] / at_zero
    part_slope = 1j * (m1[1:] / at_zero - mean_omega * part_ratio)
    return Pulses(
        delay_s=delay_s,
        lag_rad=lag_rad,
        omega=np.where(sharp, omega, bank.centre),
        residual_s=residual_s,
        residual_rad=omega * residual_s - log_at_peak.imag,
        amplitude=np.abs(at_zero) * 2 / bank.transform.fft_size,
        curvature=curvature,
        sharp=sharp,
        parts_s=part_slope.real / curvature,
        parts_rad=-part_ratio.imag,
    )


def _moments(bank: Bank, lag_rad: Array, spectra: Array) -> Array:
    """The (moments, spectra, filters) sums m_k, after the lag has been taken out."""
    # The spectra count their phase from the first sample, and the lag counts from the origin.
    advance_rad = lag_rad - bank.omega * bank.times_s[0]
    compressed = spectra * np.exp(1j * advance_rad).astype(np.complex64)
    powers = np.vander(bank.omega, MOMENTS, increasing=True).astype(np.float32)
    terms = np.ascontiguousarray(powers[:, :, None] * compressed.T[:, None, :], np.complex64)

    # The gains are real. Viewing each complex term as two real columns makes all the sums one
    # real matrix product, with half the work of a complex one.
    columns = terms.reshape(len(bank.omega), -1).view(np.float32)
    sums = (bank.gains @ columns).view(np.complex64)
    by_filter = sums.reshape(len(bank.centre), MOMENTS, -1).astype(complex)
    return np.asarray(by_filter.transpose(1, 2, 0))


def _is_sharp(bank: Bank, residual_s: Array, curvature: Array, omega: Array) -> Array:
    """Which filters show one short pulse, near time zero and near their own frequency."""
    on_time = np.abs(residual_s) < MAX_SHARP_DELAY / bank.width
    short = curvature > MIN_CURVATURE * bank.width**2
    in_band = np.abs(omega - bank.centre) < MAX_SHARP_PULL_WIDTHS * bank.width
    return np.asarray(on_time & short & in_band)
