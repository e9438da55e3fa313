"""Phase-matched filtering (Herrin and Goforth 1977): undo the ridge's dispersion, measure the rest.

The compressed pulse has no chirp, so the Gaussian filters neither bias its phase nor smear its
group time, and each of them is a narrow window in time that shuts out other arrivals.
"""

from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.bank import Bank
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.ridge import FAINTEST_SNR, STRONG_PEAK, Ridge

_SMOOTHING = 0.09, 0.24
"""The widths in ln(frequency) over which a precise ridge and a noisy one are smoothed."""


@dataclass(frozen=True)
class Matched:
    """The filter, and what each of the bank's filters measures after it.

    `delay_s` and `lag_rad` are the filter's group delay and phase lag at `Bank.omega`. The other
    arrays go by filter: `omega` is the instantaneous frequency, and `rest_s` and `rest_rad` are
    the delay and lag that remain there. `sharp` says whether there is one clear pulse.
    `parts_s` and `parts_rad` are (parts, filters): how far each sub-stack deviates.
    """

    delay_s: Array
    lag_rad: Array
    omega: Array
    rest_s: Array
    rest_rad: Array
    amplitude: Array
    curvature: Array
    sharp: Array
    parts_s: Array
    parts_rad: Array


def match(bank: Bank, ridge: Ridge, spectra: Array) -> Matched:
    """`spectra` is (1 + parts, frequencies): the trace, then any sub-stacks of it."""
    good = ridge.reason == 0
    snr, cycles = ridge.snr[good], (ridge.time_s * ridge.omega)[good] / (2 * np.pi)
    trust = (
        np.minimum(snr, 20) ** 2,
        np.clip(0.6 * (np.minimum(snr, 60) * cycles) ** -0.25, *_SMOOTHING),
    )
    first = _smooth_delay(bank, ridge.omega[good], ridge.time_s[good], *trust)
    rough = _measure(bank, first, spectra[:1])
    time_s = np.interp(rough.omega, bank.omega, first) + rough.rest_s
    better = rough.sharp & (time_s > 0)
    omega = np.where(better, rough.omega, ridge.omega)[good]
    second = _smooth_delay(bank, omega, np.where(better, time_s, ridge.time_s)[good], *trust)
    return _measure(bank, second, spectra)


def review(bank: Bank, ridge: Ridge, matched: Matched) -> Ridge:
    """Drop the filters that show no clear pulse, and add those next to the ridge that do.

    The matched filter knows where to look, so it finds a weak arrival that the search lost to a
    higher peak of noise.
    """
    good, snr = (ridge.reason == 0) & matched.sharp, matched.amplitude / bank.noise
    lost = np.isin(ridge.reason, (Reason.LOW_SNR, Reason.BROKEN_RIDGE, Reason.SECOND_ARRIVAL))
    found = (
        lost & matched.sharp & (snr >= FAINTEST_SNR) & (np.abs(matched.rest_s) * bank.width < 0.5)
    )
    found &= matched.amplitude > 0.5 * bank.strongest - bank.noise
    found &= (bank.peaks < STRONG_PEAK) | (np.abs(matched.rest_s) * bank.width < 0.25)
    run = np.cumsum(~(good | found))
    found &= np.isin(run, run[good])
    reason = np.where((ridge.reason == 0) & ~good, Reason.SECOND_ARRIVAL, ridge.reason)
    return replace(ridge, snr=np.where(found, snr, ridge.snr), reason=np.where(found, 0, reason))


def _smooth_delay(bank: Bank, omega: Array, time_s: Array, weight: Array, width: Array) -> Array:
    """Local straight lines through ln(time) against ln(frequency), level beyond the ends."""
    x, y = np.log(omega), np.log(time_s)
    knots = np.linspace(x.min() - 0.15, x.max() + 0.15, 2 * len(x) + 8)
    away = x - knots[:, None]
    bell = np.square(1 + np.square(away / np.interp(knots, np.sort(x), width)[:, None]) / 6)
    kernel = weight / np.square(bell)
    kernel /= kernel.sum(axis=1, keepdims=True)
    mean_away, mean = (kernel * away).sum(axis=1), kernel @ y
    lever = kernel * (away - mean_away[:, None])
    slope = lever @ y / ((lever * away).sum(axis=1) + 1e-4)
    return np.asarray(np.interp(bank.omega, np.exp(knots), np.exp(mean - slope * mean_away)))


def _measure(bank: Bank, delay_s: Array, spectra: Array) -> Matched:
    """One Newton step from time zero on the logarithm of each filtered pulse."""
    lag_rad = (np.cumsum(delay_s) - (delay_s + delay_s[0]) / 2) * bank.omega[1]
    compressed = (
        spectra * np.exp(1j * (lag_rad - bank.omega * bank.times_s[0])).astype(np.complex64)
    ).T
    powers = np.vander(bank.omega, 3, increasing=True).astype(np.float32)[..., None]
    columns = np.ascontiguousarray(powers * compressed[:, None], np.complex64)
    moments = (bank.gains @ columns.reshape(len(columns), -1).view(np.float32)).view(np.complex64)
    m0, m1, m2 = moments.reshape(len(bank.centre), 3, -1).astype(complex).transpose(1, 2, 0)
    pulse = np.where(m0[0] == 0, 1e-30, m0[0])
    mean = m1[0] / pulse
    slope, bend = 1j * mean, mean**2 - m2[0] / pulse
    curvature = np.maximum(-bend.real, 0.2 * bank.width**2)
    rest_s = np.clip(slope.real / curvature, -1 / bank.width, 1 / bank.width)
    omega = (slope + bend * rest_s).imag
    at_peak = np.log(pulse) + slope * rest_s + bend * rest_s**2 / 2
    sharp = (np.abs(rest_s) < 0.8 / bank.width) & (-bend.real > 0.2 * bank.width**2)
    sharp &= np.abs(omega - bank.centre) < 1.5 * bank.width
    change = m0[1:] / pulse
    return Matched(
        delay_s,
        lag_rad,
        np.where(sharp, omega, bank.centre),
        rest_s,
        omega * rest_s - at_peak.imag,
        np.abs(pulse) * 2 / bank.size,
        curvature,
        sharp,
        (1j * (m1[1:] / pulse - mean * change)).real / curvature,
        -change.imag,
    )
