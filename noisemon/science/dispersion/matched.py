"""Phase-matched filtering (Herrin and Goforth 1977): undo the ridge's dispersion, measure the rest.

The compressed pulse has no chirp, so the Gaussian filters neither bias its phase nor smear its
group time, and each of them is a narrow window in time that shuts out other arrivals.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.bank import Bank
from noisemon.science.dispersion.pulse import Pulses, measure_pulses
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.ridge import (
    FAINTEST_SNR,
    STRONG_PEAK_EXCESS,
    Ridge,
    least_undisturbed_height,
)

FULL_WEIGHT_SNR = 20
"""A point of the ridge weighs as its squared SNR, up to this, so that no strong band rules."""

SMOOTHING_SCALE = 0.6
SMOOTHING_EXPONENT = -0.25
SMOOTHING_MAX_SNR = 60
SMOOTHING_LIMITS = (0.09, 0.24)
"""The ridge is smoothed over 0.6 (SNR cycles)^-0.25 in ln(frequency), since SNR times cycles is the
precision of a group time. The limits are about one filter's step and three. More smoothing passes
less noise, but flattens the bends of a curve."""

KNOT_MARGIN = 0.15
EXTRA_KNOTS = 8
"""The smooth curve is found at two knots for each filter. It runs on by 0.15 in ln(frequency) at
each end, to cover the outer filters' flanks, and the two margins take 8 more knots."""

KERNEL_TAIL = 6
"""The smoothing kernel is (1 + u^2 / 6)^-4 at u widths. It is like a Gaussian near its middle, but
its long tails reach across gaps in the ridge."""

SLOPE_DAMPING = 1e-4
"""In ln(frequency) squared. It levels a local line whose points span less than about 1%."""

MAX_RECOVERED_DELAY = 0.5
"""A filter rejoins the ridge if its pulse peaks this near to time zero, in units of 1 / width. It
must be twice as near at a strong narrow peak. More would take in peaks of noise."""

RECOVERABLE = (Reason.LOW_SNR, Reason.BROKEN_RIDGE, Reason.SECOND_ARRIVAL)
"""The reasons for which a filter may be off the ridge although the arrival is in it."""


class Smoothing(NamedTuple):
    """For each point of a ridge: its weight, and the width in ln(frequency) to smooth over."""

    weight: Array
    width: Array


def match(bank: Bank, ridge: Ridge, spectra: Array) -> Pulses:
    """Compress the wave along the ridge, and measure what remains.

    `spectra` is (1 + parts, frequencies): the trace, then any sub-stacks of it. The ridge's times
    are biased by the chirp, so a first pass corrects them, and a second makes the measurement.
    """
    good = ridge.good
    smoothing = _smoothing(ridge)
    rough_delay_s = smooth_delay(ridge.omega[good], ridge.time_s[good], smoothing, bank.omega)
    rough = measure_pulses(bank, rough_delay_s, spectra[:1])

    corrected_s = rough.delay_at(bank, rough.omega) + rough.residual_s
    improved = rough.sharp & (corrected_s > 0)
    omega = np.where(improved, rough.omega, ridge.omega)
    time_s = np.where(improved, corrected_s, ridge.time_s)
    delay_s = smooth_delay(omega[good], time_s[good], smoothing, bank.omega)
    return measure_pulses(bank, delay_s, spectra)


def review(bank: Bank, ridge: Ridge, pulses: Pulses) -> Ridge:
    """Drop the filters that show no clear pulse, and add those next to the ridge that do.

    The matched filter knows where to look, so it finds a weak arrival that the search lost to a
    higher peak of noise.
    """
    confirmed = ridge.good & pulses.sharp
    pulse_snr = pulses.amplitude / bank.noise
    recovered = np.isin(ridge.reason, RECOVERABLE) & _shows_arrival(bank, pulses, pulse_snr)
    # Filters with no failed one between them share a number, so this tells which touch the ridge.
    run = np.cumsum(~(confirmed | recovered))
    recovered &= np.isin(run, run[confirmed])

    reason = np.where(ridge.good & ~confirmed, Reason.SECOND_ARRIVAL, ridge.reason)
    reason = np.where(recovered, Reason.ACCEPTED, reason)
    return replace(ridge, snr=np.where(recovered, pulse_snr, ridge.snr), reason=reason)


def _shows_arrival(bank: Bank, pulses: Pulses, pulse_snr: Array) -> Array:
    """Which filters have a clear pulse just where the matched filter puts the arrival."""
    no_strong_peak = bank.peak_excess < STRONG_PEAK_EXCESS
    allowed_delay = np.where(no_strong_peak, MAX_RECOVERED_DELAY, MAX_RECOVERED_DELAY / 2)
    on_time = np.abs(pulses.residual_s) * bank.width < allowed_delay
    undisturbed = pulses.amplitude > least_undisturbed_height(bank)
    return np.asarray(pulses.sharp & (pulse_snr >= FAINTEST_SNR) & on_time & undisturbed)


def _smoothing(ridge: Ridge) -> Smoothing:
    """How to smooth the good points of the ridge: the less precise, the more widely."""
    snr = ridge.snr[ridge.good]
    cycles = (ridge.time_s * ridge.omega)[ridge.good] / (2 * np.pi)
    precision = np.minimum(snr, SMOOTHING_MAX_SNR) * cycles
    return Smoothing(
        weight=np.minimum(snr, FULL_WEIGHT_SNR) ** 2,
        width=np.clip(SMOOTHING_SCALE * precision**SMOOTHING_EXPONENT, *SMOOTHING_LIMITS),
    )


def smooth_delay(omega: Array, time_s: Array, smoothing: Smoothing, wanted_omega: Array) -> Array:
    """A smooth group delay in seconds at `wanted_omega`, from the points of a ridge.

    A straight line is fitted to ln(time) against ln(frequency) around each knot, which follows a
    slope to the ends of the ridge as a running mean would not. The delay is level beyond the knots.
    """
    log_omega = np.log(omega)
    log_time = np.log(time_s)
    count = 2 * len(omega) + EXTRA_KNOTS
    knots = np.linspace(log_omega.min() - KNOT_MARGIN, log_omega.max() + KNOT_MARGIN, count)
    offset = log_omega - knots[:, None]

    width = np.interp(knots, np.sort(log_omega), smoothing.width)
    falloff = 1 + np.square(offset / width[:, None]) / KERNEL_TAIL
    kernel = smoothing.weight / np.square(np.square(falloff))
    kernel /= kernel.sum(axis=1, keepdims=True)

    # This is weighted least squares for each knot's line, which is then read at zero offset.
    mean_offset = (kernel * offset).sum(axis=1)
    mean_log_time = kernel @ log_time
    lever = kernel * (offset - mean_offset[:, None])
    offset_variance = (lever * offset).sum(axis=1)
    slope = lever @ log_time / (offset_variance + SLOPE_DAMPING)
    knot_time_s = np.exp(mean_log_time - slope * mean_offset)
    return np.asarray(np.interp(wanted_omega, np.exp(knots), knot_time_s))
