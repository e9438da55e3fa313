"""A trace seen through a bank of Gaussian filters: the FTAN image."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import Band

FILTERS_PER_OCTAVE = 8
_SIGNAL_SHARE = 0.8
_NOISE_SAMPLES = 20
_WATER_LEVEL = 0.03
_DAMPED = 3.0
"""The excess power of a narrow spectral peak from which it is  turned down."""
_DYNAMIC_RANGE = 1e-4


@dataclass(frozen=True)
class Bank:
    """Filters exp(-(w - centre)^2 / (2 width^2)), in rad/s and in ascending order.

    `gains` is (filters, frequencies), at `omega` like `spectrum`. `signals` is (filters, times):
    the analytic signals at `times_s`, in units of the trace's peak, `scale`. Each filter's arrival
    is sought from `first_s` to `last_s`, and `noise` is the rms of what trails that window.
    `peaks` is the highest power that each filter takes in, over the median of the spectrum nearby.
    """

    centre: Array
    width: Array
    omega: Array
    gains: Array
    size: int
    samples: int
    scale: float
    rate_hz: float
    spectrum: Array
    times_s: Array
    signals: Array
    envelopes: Array
    first_s: Array
    last_s: Array
    noise: Array
    peaks: Array

    @cached_property
    def window(self) -> Array:
        """(filters, times), true where the arrival is sought."""
        inside = (self.times_s >= self.first_s[:, None]) & (self.times_s <= self.last_s[:, None])
        return np.asarray(inside)

    @cached_property
    def strongest(self) -> Array:
        """Each filter's highest envelope in its window."""
        return np.asarray((self.envelopes * self.window).max(axis=1))

    def spectra(self, traces: Array) -> Array:
        """Of traces like the bank's own, at `omega`. The first sample is at time zero."""
        scaled = np.asarray(traces[..., : self.samples] / self.scale, np.float32)
        return np.asarray(fft.rfft(scaled, self.size)[..., : len(self.omega)])

    def of(self, trace: Array) -> "Bank":
        """The same filters on another trace like the bank's own."""
        spectrum = self.spectra(trace)
        signals = _signals(self.gains, spectrum, self.size, self.samples)
        envelopes = np.abs(signals)
        noise = _trailing_noise(envelopes, self.times_s, self.first_s, self.last_s, self.width)
        return replace(self, spectrum=spectrum, signals=signals, envelopes=envelopes, noise=noise)

    def with_noise(self, white_rms: Array) -> "Bank":
        """With no less noise than each filter passes of white noise with that rms."""
        share = 2 * np.square(self.gains).sum(axis=1) / self.size
        return replace(self, noise=np.fmax(self.noise, white_rms / self.scale * np.sqrt(share)))


def filter_bank(
    trace: Array, rate_hz: float, start_s: float, band_s: Band, window_s: tuple[float, float]
) -> Bank:
    """`window_s` holds the earliest and latest group time, and `start_s` the first sample's time.

    The filters narrow as the path holds more cycles, which balances the resolution in time
    against that in frequency on any scale. The last fifth of the trace is always noise.
    """
    steps = np.log2([1 / band_s[1], min(1 / band_s[0], 0.45 * rate_hz)]) * FILTERS_PER_OCTAVE
    last = np.ceil(min(steps[1] + 2, np.log2(0.5 * rate_hz) * FILTERS_PER_OCTAVE))
    index = np.arange(min(np.floor(steps[0]) - 2, last - 3), last + 1)
    period_s = 2 ** (-index / FILTERS_PER_OCTAVE)
    centre = 2 * np.pi / period_s
    alpha = np.clip(3.5 * np.sqrt(np.sqrt(window_s[0] * window_s[1]) / period_s), 7, 50)
    width = centre / np.sqrt(2 * alpha)

    wanted_s = window_s[1] + max(2 * window_s[1], 15 * period_s[0]) - start_s
    samples = min(len(trace), max(int(wanted_s * rate_hz), 16))
    scale = float(np.abs(trace[:samples]).max()) or 1.0
    size = fft.next_fast_len(samples + min(int(3 * rate_hz / width[0]), 2 * samples), real=True)
    omega = 2 * np.pi * fft.rfftfreq(size, 1 / rate_hz)
    omega = omega[: max(int(np.searchsorted(omega, centre[-1] + 4 * width[-1])), 8)]
    away = (omega.astype("f4") - centre.astype("f4")[:, None]) / width.astype("f4")[:, None]
    gains = np.exp(-0.5 * np.minimum(away * away, 50))
    spectrum = fft.rfft(np.asarray(trace[:samples] / scale, np.float32), size)[: len(omega)]
    knots, excess = _narrow_peaks(spectrum, omega, centre, window_s[1])
    # The gain is real, so it moves no arrival.
    gains *= np.interp(omega, knots, np.minimum(_DAMPED / excess, 1) ** 1.5).astype(np.float32)
    peaks = (excess[:, None] * (np.abs(knots[:, None] - centre) < width)).max(axis=0)
    gains *= _equaliser(spectrum, gains, omega, centre)
    signals = _signals(gains, spectrum, size, samples)
    step_s = size / fft.next_fast_len(len(omega)) / rate_hz
    times_s = start_s + np.arange(signals.shape[1]) * step_s

    envelopes = np.abs(signals)
    limit_s = start_s + _SIGNAL_SHARE * (times_s[-1] - start_s)
    first_s = np.maximum(window_s[0] - 0.25 * period_s, 0.5 * window_s[0])
    last_s = np.minimum(window_s[1] + 0.25 * period_s, limit_s)
    noise = _trailing_noise(envelopes, times_s, first_s, last_s, width)
    image = times_s, signals, envelopes, first_s, last_s, noise, peaks
    return Bank(centre, width, omega, gains, size, samples, scale, rate_hz, spectrum, *image)


def _signals(gains: Array, spectrum: Array, size: int, samples: int) -> Array:
    """The analytic signals, sampled only as finely as the highest frequency needs."""
    count = fft.next_fast_len(len(spectrum))
    signals = fft.ifft(gains * (spectrum * np.float32(2 * count / size)), count, overwrite_x=True)
    return np.asarray(signals[:, : max(samples * count // size, 3)])


def _narrow_peaks(
    spectrum: Array, omega: Array, centre: Array, last_s: float
) -> tuple[Array, Array]:
    """Frequencies, and the power at each over the median within three quarters of an octave.

    A second arrival in a narrow band shows here, and would otherwise rule all filters near it.
    """
    knots = np.geomspace(centre[0] / 1.5, centre[-1] * 1.5, 2 * len(centre) + 18)
    half = np.maximum(0.025 * knots, max(np.pi / last_s, omega[1]))
    power = np.cumsum(np.square(np.abs(spectrum)), dtype=float)
    level = (np.interp(knots + half, omega, power) - np.interp(knots - half, omega, power)) / half
    around = level.take(np.arange(len(level))[:, None] + np.arange(-12, 13), mode="clip")
    return knots, (level + 1e-30) / (np.partition(around, 12)[:, 12] + 1e-6 * level.max() + 1e-30)


def _equaliser(spectrum: Array, gains: Array, omega: Array, centre: Array) -> Array:
    """Undo the spectrum's broad shape, which would pull each filter towards the strongest band."""
    weights = np.square(gains)
    level = np.sqrt(weights @ np.square(np.abs(spectrum)) / weights.sum(axis=1))
    level = np.log(level / (level.max() or 1) + _WATER_LEVEL)
    return np.asarray(np.exp(-np.interp(omega, centre, level)), np.float32)


def _trailing_noise(
    envelopes: Array, times_s: Array, first_s: Array, last_s: Array, width: Array
) -> Array:
    """Each filter's rms after its window. Where that leaves too few independent samples, the
    noise is taken from earlier on, but never from the strongest arrival."""
    window = (times_s >= first_s[:, None]) & (times_s <= last_s[:, None])
    passed_s = times_s[(envelopes * window).argmax(axis=1)] + 4 / width
    enough_s = times_s[-1] - _NOISE_SAMPLES * 2.5 / width
    start_s = np.minimum(last_s + 2 / width, np.maximum(enough_s, passed_s))
    limit_s = times_s[0] + _SIGNAL_SHARE * (times_s[-1] - times_s[0])
    trailing = times_s >= np.minimum(start_s, limit_s)[:, None]
    noise = np.sqrt((envelopes**2 * trailing).sum(axis=1) / trailing.sum(axis=1) / 2)
    noise = np.maximum(noise, _DYNAMIC_RANGE * envelopes.max() + 1e-20)
    # A short trace's noise can be low by chance in one band, which would pass for an arrival.
    reach = FILTERS_PER_OCTAVE * 3 // 4
    around = noise.take(np.arange(len(noise))[:, None] + np.arange(-reach, reach + 1), mode="clip")
    return np.asarray(np.maximum(noise, np.exp(np.log(around).mean(axis=1))))
